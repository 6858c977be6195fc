// One order or one vehicle in full, and what a dispatcher can do with it.

import { orderActions, vehicleActions } from "./actions.js";
import { button, element, find } from "./dom.js";
import { printRoute } from "./sheet.js";
import { amounts, byName, duration, epoch, phrase, spans } from "./words.js";

export class Details {
  #actionsKey = "";

  /** `send` takes a command. It is null for a viewer who may not write. */
  showOrder(day, status, send) {
    const { order, order_id } = status;
    const times = (stop) =>
      spans(
        stop.time_windows.map(({ start, end }) => [epoch(start), epoch(end)]),
        day.datedClock,
      );
    const carrier = day.vehicles.find((vehicle) => vehicle.aboard.includes(order_id));
    const toCollect = day.vehicles.some(({ stops }) =>
      stops.some((s) => s.order_id === order_id && s.kind === "origin" && s.leg !== "driven"),
    );
    const isAboard = carrier && !toCollect;
    this.#show(order_id, [
      ["Status", phrase(status.status) + (status.late ? ", late" : "")],
      [status.reason ? phrase(status.reason) : "Reason", status.detail],
      ["Vehicle", status.vehicle_id],
      ["Aboard", isAboard && carrier.id],
      ["Arrives", status.arrive && day.datedClock(epoch(status.arrive))],
      ["Time window", times(order) || "Any time"],
      ["Collection", order.origin && (times(order.origin) || "Any time")],
      ["Delivery", amounts(order.delivery)],
      ["Pickup", amounts(order.pickup)],
      ["Service", order.service && duration(parseFloat(order.service))],
      ["Priority", order.priority && String(order.priority)],
      ["Skills", order.skills.join(", ")],
      ["Warning", status.warning],
      ...byName(status.metadata ?? {}),
    ]);
    const situation = { carrierId: isAboard ? carrier.id : null, toCollect };
    this.#offer([{ ...status, arrive: 0, detail: 0 }, situation, ids(day)], () =>
      send ? orderActions(day, status, situation, send) : [],
    );
  }

  showVehicle(day, vehicle, send) {
    const { load, capacity } = vehicle;
    const names = [...new Set([...Object.keys(capacity), ...Object.keys(load)])];
    this.#show(vehicle.id, [
      ["Status", phrase(vehicle.status) + (vehicle.silent ? ", silent" : "")],
      ["Shift", spans([vehicle.shift], day.datedClock)],
      ...names.map((name) => [
        `${vehicle.is_out ? "Aboard" : "To load"}, ${name}`,
        gauge(load[name] ?? 0, capacity[name]),
      ]),
      ...byName(vehicle.metadata),
    ]);
    this.print = () => printRoute(day, vehicle);
    this.#offer([vehicle.id, vehicle.status, vehicle.is_out, ids(day)], () => [
      button("Print route", "", () => this.print()),
      ...(send ? vehicleActions(day, vehicle, send) : []),
    ]);
  }

  hide() {
    find("#details").hidden = true;
    this.#actionsKey = "";
  }

  #show(title, facts) {
    find("#details").hidden = false;
    find("#details h2").textContent = title;
    find("#details dl").replaceChildren(
      ...facts
        .filter(([, value]) => value)
        .flatMap(([name, value]) => [element("dt", "", name), element("dd", "", value)]),
    );
  }

  /** The controls are made anew only when they must be, so a plan does not wipe what is typed. */
  #offer(dependsOn, makeActions) {
    const key = JSON.stringify(dependsOn);
    if (key !== this.#actionsKey) find("#actions").replaceChildren(...makeActions());
    this.#actionsKey = key;
  }
}

const ids = (day) => day.vehicles.map(({ id, status }) => [id, status]);

function gauge(amount, most) {
  const text = amount.toLocaleString("en");
  if (most === undefined) return text;
  const meter = Object.assign(element("meter"), { max: most, value: amount });
  return element("span", "entry", meter, `${text} of ${most.toLocaleString("en")}`);
}
