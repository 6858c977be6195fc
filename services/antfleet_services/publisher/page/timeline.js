// One row per vehicle: its shift, its trips, and each leg, reload and minute of overtime.

import { clipped, colored, drawing, element, find } from "./dom.js";
import { extent } from "./viewport.js";
import { count, distance, duration, phrase } from "./words.js";

const HOUR = 3600;
// A longer shift stands for "any time", and would squeeze the work into a corner.
const LONGEST_SHOWN_SHIFT = 16 * HOUR;
const LABEL_PX = 64;

export class Timeline {
  #start = 0;
  #span = 1;

  constructor(onChoose) {
    this.onChoose = onChoose;
  }

  show(day, chosenId) {
    const [first, last] = hoursOf(day);
    this.#start = first - HOUR / 4;
    this.#span = Math.max(last - first, HOUR) + HOUR / 2;

    // Rows are kept from plan to plan, so that a click or the focus is not lost under an update.
    const rows = find("#rows");
    while (rows.children.length > day.vehicles.length) rows.lastChild.remove();
    day.vehicles.forEach((vehicle, index) => {
      const row = colored(
        rows.children[index] ?? rows.appendChild(element("button", "row")),
        vehicle,
      );
      row.ariaPressed = vehicle.id === chosenId;
      row.onclick = () => this.onChoose(vehicle.id === chosenId ? null : vehicle.id);
      row.replaceChildren(name(vehicle), totals(vehicle), this.#track(vehicle, day.reload_seconds));
    });
    this.#showHours(day);
  }

  moveNow(seconds) {
    const left = `${Math.min(100, this.#percent(seconds)).toFixed(1)}%`;
    find("#rows").style.setProperty("--now", left);
  }

  #percent(seconds) {
    return ((seconds - this.#start) / this.#span) * 100;
  }

  #showHours(day) {
    const track = element("div", "track");
    find("#hours").replaceChildren(track);
    const step = Math.ceil((this.#span * LABEL_PX) / (track.clientWidth || 1) / HOUR) * HOUR;
    for (
      let time = Math.ceil(this.#start / HOUR) * HOUR;
      time < this.#start + this.#span;
      time += step
    ) {
      const label = track.appendChild(element("span", "", day.clock(time)));
      label.style.left = `${this.#percent(time)}%`;
    }
  }

  #track({ stops, shift, overtime_seconds }, reloadSeconds) {
    const path = (name, parts) => drawing("path", { class: name, d: parts.join("") });
    const bars = (name, top, height, spans) =>
      path(
        name,
        spans.map(
          ([from, to]) =>
            `M${this.#percent(from)} ${top}H${this.#percent(to)}v${height}H${this.#percent(from)}z`,
        ),
      );
    const legs = (leg) =>
      bars(
        leg,
        7,
        12,
        stops.filter((stop) => stop.leg === leg).map((stop) => [stop.leave, stop.finish]),
      );
    const reloads = stops.slice(0, -1).filter((stop) => stop.kind === "depot");
    const breaks = stops.filter((stop) => stop.kind === "break");
    const shownSeconds = Math.max(reloadSeconds, this.#span / 400);
    const svg = drawing(
      "svg",
      { viewBox: "0 0 100 27", preserveAspectRatio: "none" },
      bars("shift", 3, 21, [shift]),
      bars("overtime", 1, 25, [[shift[1], shift[1] + overtime_seconds]]),
      ...["driven", "dispatched", "planned"].map(legs),
      bars(
        "break",
        7,
        12,
        breaks.map((stop) => [stop.arrive, stop.finish]),
      ),
      bars("trip", 21, 2, trips(stops)),
      path(
        "arrival",
        stops.map((stop) => `M${this.#percent(stop.finish)} 7v12`),
      ),
      bars(
        "reload",
        7,
        12,
        reloads.map((stop) => [stop.arrive, stop.arrive + shownSeconds]),
      ),
    );
    return element("span", "track", svg);
  }
}

/** All the work, and the shifts that it falls in: not tomorrow's. */
function hoursOf({ as_of, vehicles }) {
  const busy = vehicles.filter(({ stops }) => stops.length);
  const work = extent([
    as_of,
    ...busy.flatMap(({ stops }) => [stops[0].leave, stops.at(-1).finish]),
  ]);
  const shifts = vehicles
    .map(({ shift }) => shift)
    .filter(([start, end]) => start <= work[1] && end - start <= LONGEST_SHOWN_SHIFT);
  return extent([...work, ...shifts.flat()]);
}

/** From leaving the depot to being back. */
function trips(stops) {
  const spans = [];
  stops.forEach((stop, position) => {
    if (!position || stops[position - 1].kind === "depot") spans.push([stop.leave, stop.arrive]);
    spans.at(-1)[1] = stop.arrive;
  });
  return spans;
}

function name({ id, status, silent }) {
  const trouble = status !== "available" ? phrase(status) : silent && "Silent";
  const tag = trouble && element("span", status === "off_duty" ? "tag" : "tag bad", trouble);
  return element("span", "entry", element("i", "dot"), clipped("b", "", id), tag);
}

function totals({ stops, overtime_seconds }) {
  const orders = count(stops.filter((stop) => stop.order_id).length, "stop");
  const meters = stops.reduce((sum, stop) => sum + stop.meters, 0);
  const overtime =
    overtime_seconds > 0 && element("span", "bad", `+${duration(overtime_seconds)} · `);
  return element(
    "span",
    "quiet",
    overtime,
    `${orders} · ${distance(meters)}`,
  );
}
