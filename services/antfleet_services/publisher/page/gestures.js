// Dragging, pinching, scrolling and tapping on an element, by mouse or by touch.

const TAP_PX = 6;

export function onGestures(surface, { pan, zoom, tap, hover }) {
  const pointers = new Map();
  let movedPx = 0;
  const placeOf = (event) => [event.offsetX, event.offsetY];

  surface.onpointerdown = (event) => {
    movedPx = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, placeOf(event));
    surface.setPointerCapture(event.pointerId);
  };
  surface.onpointermove = (event) => {
    const [from, to] = [pointers.get(event.pointerId), placeOf(event)];
    if (!from) return hover(to);
    pointers.set(event.pointerId, to);
    movedPx += gap(from, to);
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (other) zoom(gap(to, other) / (gap(from, other) || 1) || 1, other);
    else if (movedPx > TAP_PX) pan(to[0] - from[0], to[1] - from[1]);
  };
  surface.onpointerup = surface.onpointercancel = (event) => pointers.delete(event.pointerId);
  surface.onclick = (event) => movedPx <= TAP_PX && tap(placeOf(event));
  surface.onwheel = (event) => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY / 400), placeOf(event));
  };
}

const gap = ([x0, y0], [x1, y1]) => Math.hypot(x1 - x0, y1 - y0);
