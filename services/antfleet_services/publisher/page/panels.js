// The lists of orders: those that need a dispatcher first, and then what each vehicle does next.

import { button, clipped, colored, element, find } from "./dom.js";
import { count, epoch, phrase, stopName } from "./words.js";

const LONGEST_LIST = 100;
const LONGEST_GROUP = 30;

export class Panels {
  constructor({ onChooseOrder, onLocate }) {
    Object.assign(this, { onChooseOrder, onLocate });
  }

  show(day, chosenId) {
    const visits = day.vehicles.flatMap((vehicle) =>
      vehicle.stops.map((stop) => ({ vehicle, stop })),
    );
    this.#showFailed(day);
    this.#showUnassigned(day);
    this.#showDone(day, visits);
    this.#showStops(day, visits, chosenId);
  }

  showRejected(rejections, clock) {
    find("#rejected").hidden = !rejections.length;
    showList("#rejected", `Rejected input: the last ${rejections.length}`, rejections, (each) =>
      this.#item(
        each.order_id,
        [
          element("time", "", clock(epoch(each.time))),
          clipped("b", "", each.order_id ?? each.vehicle_id ?? "Input"),
          element("span", "tag bad", phrase(each.code)),
        ],
        [each.field, each.reason].filter(Boolean).join(": "),
      ),
    );
  }

  /** With null, the other lists come back. */
  showFound(statuses) {
    find("aside").classList.toggle("searching", Boolean(statuses));
    showList("#found", count(statuses?.length ?? 0, "order") + " found", statuses ?? [], (each) =>
      this.#item(
        each.order_id,
        [clipped("b", "", each.order_id), element("span", `tag ${each.status}`, phrase(each.status))],
        Object.values(each.metadata ?? {}).join(" · "),
      ),
    );
  }

  #showFailed({ failed, clock }) {
    find("#failed").hidden = !failed.length;
    showList("#failed", count(failed.length, "failed order"), failed, (order) =>
      this.#item(
        order.order_id,
        [
          element("time", "", clock(order.time)),
          clipped("b", "", order.order_id),
          element("span", "tag bad", "Failed"),
        ],
        [whereabouts(order), order.detail].filter(Boolean).join(" "),
      ),
    );
  }

  #showUnassigned({ unassigned }) {
    find("#unassigned").hidden = !unassigned.length;
    const groups = new Map();
    for (const order of unassigned) {
      (groups.get(order.reason) ?? groups.set(order.reason, []).get(order.reason)).push(order);
    }
    const rows = [...groups].flatMap(([reason, orders]) => [
      element(
        "li",
        "entry group",
        element("b", "", `${phrase(reason)} (${orders.length.toLocaleString("en")})`),
        button("Show on map", "link", () => this.onLocate(orders.map((order) => order.at))),
      ),
      ...orders.slice(0, LONGEST_GROUP).map(({ order_id, detail }, index) => {
        const isRepeat = detail === orders[index - 1]?.detail;
        return this.#item(order_id, [clipped("b", "", order_id)], !isRepeat && detail);
      }),
      ...more(orders.length - LONGEST_GROUP),
    ]);
    fill("#unassigned", count(unassigned.length, "unassigned order"), rows);
  }

  #showDone(day, visits) {
    const done = visits
      .filter(({ stop }) => stop.kind === "order" && stop.status === "done")
      .sort((a, b) => b.stop.finish - a.stop.finish);
    find("#done").hidden = !done.length;
    showList("#done", `${count(done.length, "order")} done`, done, (visit) =>
      this.#visit(day, visit, true),
    );
  }

  #showStops(day, visits, chosenId) {
    const next = visits
      .filter(({ stop }) => stop.leg !== "driven")
      .filter(({ vehicle, stop }) => (chosenId ? vehicle.id === chosenId : stop.order_id))
      .sort((a, b) => a.stop.arrive - b.stop.arrive);
    const title = chosenId ? `Next stops of ${chosenId}` : "Next stops";
    showList("#stops", title, next, (visit) => this.#visit(day, visit, !chosenId));
    if (!next.length) fill("#stops", title, [element("li", "quiet", "Nothing left to drive.")]);
  }

  #visit(day, { vehicle, stop }, namesVehicle) {
    const tag = stop.late ? "Late" : stop.status !== "planned" && phrase(stop.status);
    return this.#item(stop.order_id, [
      element("time", "", day.clock(stop.arrive)),
      colored(element("i", "dot"), vehicle),
      clipped("b", "", stopName(stop)),
      namesVehicle && clipped("span", "quiet", vehicle.id),
      tag && element("span", `tag ${stop.late ? "bad" : stop.status}`, tag),
    ]);
  }

  #item(orderId, parts, remark) {
    const line = orderId
      ? button(parts, "entry", () => this.onChooseOrder(orderId))
      : element("div", "entry", ...parts);
    return element("li", "", line, remark && element("p", "", remark));
  }
}

function whereabouts({ vehicle_id, aboard }) {
  if (!vehicle_id) return "";
  return aboard ? `The parcel is still aboard ${vehicle_id}.` : `Reported by ${vehicle_id}.`;
}

const more = (number) =>
  number > 0 ? [element("li", "quiet", `and ${number.toLocaleString("en")} more`)] : [];

function showList(panel, title, items, toElement) {
  const shown = items.slice(0, LONGEST_LIST).map(toElement);
  fill(panel, title, [...shown, ...more(items.length - LONGEST_LIST)]);
}

function fill(panel, title, rows) {
  find(`${panel} summary`).textContent = title;
  find(`${panel} ul`).replaceChildren(...rows);
}
