// Building elements. Strings always become text nodes, so no user's text is read as HTML.

export const find = (selector) => document.querySelector(selector);

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter(Boolean));
  return made;
}

export function button(label, className, onClick) {
  const made = element("button", className, ...[label].flat());
  made.onclick = onClick;
  return made;
}

/** Text that is cut short where it does not fit, and whole under the pointer. */
export function clipped(tag, className, text) {
  const made = element(tag, `clipped ${className}`, text);
  made.title = text;
  return made;
}

export function drawing(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export function colored(made, vehicle) {
  made.style.setProperty("--vehicle", vehicle.color);
  return made;
}
