// The day in figures, the orders that need a dispatcher, and what each vehicle does next.

import { colored, element, find } from "./dom.js";
import { count, distance, duration, phrase, stopName } from "./words.js";

const LONGEST_LIST = 200;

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

export function showFailed({ failed, clock }) {
  find("#failed").hidden = !failed.length;
  showList("#failed", count(failed.length, "failed order"), failed, (order) =>
    element(
      "li",
      "",
      element(
        "div",
        "entry",
        element("time", "", clock(order.time)),
        element("b", "", order.order_id),
        element("span", "tag bad", "Failed"),
      ),
      element("p", "", `${whereabouts(order)} Send it again to have it planned.`),
    ),
  );
}

function whereabouts({ vehicle_id, aboard }) {
  if (!vehicle_id) return "No vehicle served it in time.";
  return aboard ? `The parcel is still aboard ${vehicle_id}.` : `Reported by ${vehicle_id}.`;
}

export function showUnassigned({ unassigned }) {
  find("#unassigned").hidden = !unassigned.length;
  showList("#unassigned", count(unassigned.length, "unassigned order"), unassigned, (order) =>
    element(
      "li",
      "",
      element(
        "div",
        "entry",
        element("b", "", order.order_id),
        element("span", "tag bad", phrase(order.reason)),
      ),
      element("p", "", order.detail),
    ),
  );
}

export function showStops(day, chosenId) {
  const chosen = day.vehicles.find((vehicle) => vehicle.id === chosenId);
  const visits = (chosen ? [chosen] : day.vehicles)
    .flatMap((vehicle) => vehicle.stops.map((stop) => ({ vehicle, stop })))
    .filter(({ stop }) => stop.leg !== "driven" && (chosen || stop.order_id))
    .sort((a, b) => a.stop.arrive - b.stop.arrive);
  const title = chosen ? `Next stops of ${chosen.id}` : "Next stops";
  showList("#stops", title, visits, ({ vehicle, stop }) =>
    element(
      "li",
      "entry",
      element("time", "", day.clock(stop.arrive)),
      colored(element("i", "dot"), vehicle),
      element("b", "", stopName(stop)),
      !chosen && element("span", "quiet", vehicle.id),
      element(
        "span",
        `tag ${stop.late ? "bad" : stop.status}`,
        stop.late ? "Late" : phrase(stop.status),
      ),
    ),
  );
}

function showList(panel, title, items, toElement) {
  const shown = items.slice(0, LONGEST_LIST).map(toElement);
  if (!items.length) shown.push(element("li", "quiet", "Nothing left to drive."));
  if (items.length > LONGEST_LIST)
    shown.push(element("li", "quiet", `and ${items.length - LONGEST_LIST} more`));
  find(`${panel} h2`).textContent = title;
  find(`${panel} ul`).replaceChildren(...shown);
}
