// A driver's route on paper. The sheet is all that the page shows when it is printed.

import { element, find } from "./dom.js";
import { byName, distance, spans, stopName } from "./words.js";

const lines = (metadata) =>
  byName(metadata).map(([key, text]) => element("p", "", `${key}: ${text}`));

export function printRoute(day, vehicle) {
  const stops = vehicle.stops.filter((stop) => stop.leg !== "driven");
  const row = (tag, cells) =>
    element("tr", "", ...cells.map((cell) => element(tag, "", ...[cell].flat())));
  const body = stops.map((stop, index) =>
    row("td", [
      String(index + 1),
      day.datedClock(stop.arrive),
      [element("b", "", stopName(stop)), ...lines(stop.metadata)],
      spans(stop.windows, day.datedClock),
      stop.place,
      distance(stop.meters),
    ]),
  );
  find("#sheet").replaceChildren(
    element("h1", "", `Route of ${vehicle.id}`),
    element("p", "", `Plan ${day.version}, as of ${day.clock(day.as_of)}`),
    ...lines(vehicle.metadata),
    element(
      "table",
      "",
      element("thead", "", row("th", ["No.", "Arrive", "Stop", "Time window", "Place", "Leg"])),
      element("tbody", "", ...body),
    ),
  );
  print();
}
