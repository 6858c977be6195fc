// The day in figures.

import { element, find } from "./dom.js";
import { distance, duration } from "./words.js";

export function showFigures(day) {
  const stops = day.vehicles.flatMap((vehicle) => vehicle.stops);
  const orders = stops.filter((stop) => stop.kind === "order");
  const open = orders.filter((stop) => stop.leg !== "driven");
  const late = open.filter((stop) => stop.late).length;
  const done = orders.filter((stop) => stop.status === "done").length;
  const overtime = Math.max(0, ...day.vehicles.map((vehicle) => vehicle.overtime_seconds));
  const ahead = stops.filter((stop) => stop.leg !== "driven");
  const figure = (name, value, { bad, note } = {}) =>
    element(
      "div",
      "",
      element("dt", "", name),
      element("dd", bad && "bad", value, note && element("small", "", ` ${note}`)),
    );
  find("#figures").replaceChildren(
    figure("Failed", day.failed.length.toLocaleString("en"), { bad: day.failed.length }),
    figure("Plan as of", day.clock(day.as_of)),
    figure("Done", done.toLocaleString("en")),
    figure("To serve", open.length.toLocaleString("en"), { note: late && `${late} late` }),
    figure("Unassigned", day.unassigned.length.toLocaleString("en"), {
      bad: day.unassigned.length,
    }),
    figure("Left to drive", distance(ahead.reduce((sum, stop) => sum + stop.meters, 0))),
    figure("Most overtime", overtime ? duration(overtime) : "None", { bad: overtime }),
  );
}
