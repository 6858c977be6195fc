// A plan from the feed, made ready to draw, and its motion between one plan and the next.

import { clockIn } from "./words.js";

// No red: that is kept for what needs attention.
const COLORS = [
  "#2563eb",
  "#0d9488",
  "#d97706",
  "#7c3aed",
  "#db2777",
  "#4d7c0f",
  "#0891b2",
  "#92400e",
];
const EQUATOR_METERS = 40_075_017;
const LONGEST_GLIDE_MS = 1_500;

export class Day {
  constructor(plan, previous) {
    Object.assign(this, plan);
    this.clock = clockIn(plan.timezone);
    this.datedClock = clockIn(plan.timezone, plan.as_of);
    this.received = performance.now();

    const project = plan.geographic ? mercatorAround(plan.centre) : ([x, y]) => [x, -y];
    this.project = project;
    const latitude = (plan.centre[1] * Math.PI) / 180;
    this.metersPerUnit = plan.geographic ? EQUATOR_METERS * Math.cos(latitude) : 1;
    this.centre = project(plan.centre);
    this.depots = plan.depots.map(project);
    for (const order of [...this.failed, ...this.unassigned]) order.at = project(order.at);
    this.vehicles.forEach((vehicle, index) => {
      vehicle.color = COLORS[index] ?? `hsl(${30 + ((index * 113) % 290)} 65% 40%)`;
      vehicle.start = project(vehicle.start);
      vehicle.fix &&= project(vehicle.fix);
      vehicle.stops.forEach((stop, position) => {
        stop.place = plan.geographic
          ? `${stop.at[1].toFixed(5)}, ${stop.at[0].toFixed(5)}`
          : stop.at.map(Math.round).join(", ");
        stop.at = project(stop.at);
        stop.from = vehicle.stops[position - 1]?.at ?? vehicle.start;
        stop.leg = ["planned", "dispatched"].includes(stop.status) ? stop.status : "driven";
      });
    });

    this.glideMs = previous ? Math.min(this.received - previous.received, LONGEST_GLIDE_MS) : 0;
    this.glideFrom = previous?.now() ?? plan.as_of;
    this.lastSeen = new Map(previous?.vehicles.map((v) => [v.id, previous.whereIs(v)]));
  }

  /** Real seconds since the plan was stored. The browser's own clock may be wrong. */
  age() {
    return this.age_seconds + (performance.now() - this.received) / 1000;
  }

  /** The time on the fleet's clock. A manual clock glides from tick to tick. */
  now() {
    if (!this.manual_clock) return this.as_of + this.age();
    return this.glideFrom + (this.as_of - this.glideFrom) * this.#glide();
  }

  /** Where its tracker puts it, or else where its plan does. */
  whereIs(vehicle) {
    if (vehicle.fix) {
      return between(this.lastSeen.get(vehicle.id) ?? vehicle.fix, vehicle.fix, this.#glide());
    }
    const now = this.now();
    const stop = vehicle.stops.findLast((stop) => stop.leg !== "planned" && stop.leave <= now);
    if (!stop) return vehicle.start;
    return between(
      stop.from,
      stop.at,
      Math.min(1, (now - stop.leave) / (stop.arrive - stop.leave || 1)),
    );
  }

  isGliding() {
    return this.#glide() < 1;
  }

  #glide() {
    return this.glideMs ? Math.min(1, (performance.now() - this.received) / this.glideMs) : 1;
  }
}

function between([x0, y0], [x1, y1], share) {
  return [x0 + (x1 - x0) * share, y0 + (y1 - y0) * share];
}

/** Web Mercator, with the world one unit wide, and unbroken where the date line passes. */
function mercatorAround([centreLon]) {
  return ([lon, lat]) => {
    const unwrapped = lon - 360 * Math.round((lon - centreLon) / 360);
    const radians = (Math.max(-85, Math.min(85, lat)) * Math.PI) / 180;
    return [0.5 + unwrapped / 360, 0.5 - Math.asinh(Math.tan(radians)) / (2 * Math.PI)];
  };
}
