// The controls that write. Each sends one command, as a platform would on the commands topic.

import { button, element } from "./dom.js";

const OPEN = ["unassigned", "planned", "dispatched"];

export function orderActions(day, status, { carrierId, toCollect }, send) {
  const { order_id, vehicle_id } = status;
  const report = (kind, reason) => send({ report: { vehicle_id, order_id, kind, reason } });
  const isOpen = OPEN.includes(status.status);
  const isOnRoute = isOpen && status.status !== "unassigned";
  const mayMove = isOpen && !carrierId && status.status !== "dispatched";
  const reason = Object.assign(element("input"), {
    placeholder: "Why it failed",
    ariaLabel: "Why it failed",
    maxLength: 500,
  });
  return [
    mayMove &&
      choice("Give to", [...takers(day), ["Any vehicle", ""]], (id) =>
        send({ pin: { order_id, vehicle_id: id } }),
      ),
    carrierId && transfer(day, carrierId, [order_id], send),
    isOnRoute && row(reason, button("Report failed", "", () => report("failed", reason.value))),
    isOnRoute && toCollect && button("Report collected", "", () => report("collected")),
    isOnRoute && button("Report done", "", () => report("done")),
    isOpen &&
      asking("Cancel order", `Cancel ${order_id}?`, () => send({ cancellation: { order_id } })),
  ].filter(Boolean);
}

export function vehicleActions(day, { id, status, is_out }, send) {
  const change = (status) => send({ status_change: { vehicle_id: id, status } });
  return [
    status === "available"
      ? asking("Mark broken down", `Has ${id} broken down?`, () => change("broken_down"))
      : button("Make available", "", () => change("available")),
    is_out &&
      button("Report at depot", "", () => send({ report: { vehicle_id: id, kind: "done" } })),
    is_out && transfer(day, id, [], send),
  ].filter(Boolean);
}

const takers = (day, except) =>
  day.vehicles
    .filter(({ id, status }) => id !== except && status === "available")
    .map(({ id }) => [id, id]);

function transfer(day, vehicle_id, order_ids, send) {
  const label = order_ids.length ? "Transfer to" : "Transfer all to";
  return choice(label, [...takers(day, vehicle_id), ["The depot", ""]], (to_vehicle_id) =>
    send({ transfer: { vehicle_id, to_vehicle_id, order_ids } }),
  );
}

function choice(label, options, onChoose) {
  const select = element("select", "", ...options.map((option) => new Option(...option)));
  select.ariaLabel = label;
  return row(
    button(label, "", () => onChoose(select.value)),
    select,
  );
}

const asking = (label, question, act) => button(label, "bad", () => confirm(question) && act());

const row = (...controls) => element("div", "control", ...controls);
