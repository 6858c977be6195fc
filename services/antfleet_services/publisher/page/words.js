// Numbers, times and codes as a dispatcher reads them.

/** A map's entries come from the services in no fixed sequence. */
export const byName = (map) => Object.entries(map).sort(([a], [b]) => a.localeCompare(b));

export const count = (number, noun) =>
  `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

export function distance(meters) {
  if (meters < 1000) return `${Math.round(meters)} m`;
  return `${(meters / 1000).toLocaleString("en", { maximumFractionDigits: meters < 1e5 ? 1 : 0 })} km`;
}

export function duration(seconds) {
  if (seconds < 90) return `${Math.round(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 90 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export const phrase = (code) => code[0].toUpperCase() + code.slice(1).replaceAll("_", " ");

export const amounts = (byDimension = {}) =>
  byName(byDimension)
    .map(([name, amount]) => `${amount.toLocaleString("en")} ${name}`)
    .join(", ");

/** Time windows as pairs of epoch seconds, of which an open side is null. */
export const spans = (windows, clock) =>
  windows
    .map(([start, end]) => {
      if (start && end) return `${clock(start)} to ${clock(end)}`;
      return start ? `from ${clock(start)}` : end ? `by ${clock(end)}` : "any time";
    })
    .join(", ");

export const epoch = (time) => (time ? Date.parse(time) / 1000 : null);

export function stopName({ kind, order_id }) {
  if (kind === "origin") return `Collect ${order_id}`;
  return order_id ?? phrase(kind);
}

/**
 * A function from epoch seconds to "14:05" in the zone, or to "3 Mar 14:05" on another day than
 * today's. It tells UTC if the browser lacks the zone.
 */
export function clockIn(timeZone, today) {
  const formatted = (options) => {
    const format = new Intl.DateTimeFormat("en-GB", { timeZone, ...options });
    return (seconds) => format.format(seconds * 1000);
  };
  try {
    const time = formatted({ timeStyle: "short" });
    const date = formatted({ day: "numeric", month: "short" });
    const ownDate = today && date(today);
    return (at) => (!today || date(at) === ownDate ? time(at) : `${date(at)} ${time(at)}`);
  } catch {
    return (seconds) => `${new Date(seconds * 1000).toISOString().slice(11, 16)} UTC`;
  }
}
