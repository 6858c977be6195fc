// The map: two canvases, so that vehicles move every frame while routes are painted on change.

import { paintRings, paintTiles } from "./backdrop.js";
import { find } from "./dom.js";
import { paintRoutes, paintVehicles } from "./paint.js";
import { Viewport } from "./viewport.js";
import { phrase, stopName } from "./words.js";

const REACH_PX = 14;

export class FleetMap {
  tileTemplate = "";
  #viewport = new Viewport();
  #day = null;
  #chosenId = null;
  #followsPlan = true;
  #outOfDate = true;

  constructor(onChoose) {
    new ResizeObserver(([{ contentRect }]) => this.#resize(contentRect)).observe(find("#map"));
    find("#zoom-in").onclick = () => this.#move((viewport) => viewport.zoom(1.6));
    find("#zoom-out").onclick = () => this.#move((viewport) => viewport.zoom(1 / 1.6));
    find("#zoom-fit").onclick = () => this.fit();

    const canvas = find("#vehicles");
    let draggedPx = 0;
    canvas.onpointerdown = (event) => {
      draggedPx = 0;
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      if (!event.buttons) return this.#describe(event);
      draggedPx += Math.hypot(event.movementX, event.movementY);
      this.#move((viewport) => viewport.pan(event.movementX, event.movementY));
    };
    canvas.onpointerleave = () => (find("#tooltip").hidden = true);
    canvas.onclick = (event) => {
      if (draggedPx < 4) onChoose(this.#nearest(event)?.vehicle?.id ?? null);
    };
    canvas.onwheel = (event) => {
      event.preventDefault();
      const factor = Math.exp(-event.deltaY / 400);
      this.#move((viewport) => viewport.zoom(factor, [event.offsetX, event.offsetY]));
    };
  }

  show(day, chosenId) {
    this.#day = day;
    this.#chosenId = chosenId;
    this.#outOfDate = true;
  }

  fit() {
    this.#followsPlan = this.#outOfDate = true;
  }

  get isOutOfDate() {
    return this.#outOfDate;
  }

  paint() {
    const [viewport, day] = [this.#viewport, this.#day];
    if (this.#outOfDate) {
      this.#outOfDate = false;
      if (this.#followsPlan) {
        // One order on another continent must not shrink the city to a dot.
        const near = this.#marks().filter(({ order }) => order?.reason !== "out_of_area");
        const bases = [...day.depots, ...day.vehicles.map(({ start }) => start)];
        viewport.fit([day.centre, ...bases, ...near.map(({ at }) => at)], day.metersPerUnit);
      }
      if (this.tileTemplate && day.geographic) {
        paintTiles(blank("#routes"), viewport, this.tileTemplate, () => (this.#outOfDate = true));
      } else {
        paintRings(blank("#routes"), viewport, day);
      }
      paintRoutes(find("#routes").getContext("2d"), viewport, day, this.#chosenId);
    }
    paintVehicles(blank("#vehicles"), viewport, day, this.#chosenId);
  }

  #move(change) {
    change(this.#viewport);
    this.#followsPlan = false;
    this.#outOfDate = true;
  }

  #resize({ width, height }) {
    Object.assign(this.#viewport, { width, height });
    for (const canvas of [find("#routes"), find("#vehicles")]) {
      canvas.width = width * devicePixelRatio;
      canvas.height = height * devicePixelRatio;
    }
    this.#outOfDate = true;
  }

  #marks() {
    const { vehicles, failed, unassigned } = this.#day;
    const stops = (vehicle) => vehicle.stops.filter((stop) => stop.order_id);
    return [
      ...failed.map((order) => ({ at: order.at, order: { ...order, detail: "Failed" } })),
      ...vehicles.flatMap((vehicle) =>
        stops(vehicle).map((stop) => ({ at: stop.at, vehicle, stop })),
      ),
      ...unassigned.map((order) => ({ at: order.at, order })),
    ];
  }

  #nearest({ offsetX, offsetY }) {
    const vehicles = this.#day.vehicles.map((vehicle) => ({
      at: this.#day.whereIs(vehicle),
      vehicle,
    }));
    let [nearest, reach] = [null, REACH_PX];
    for (const mark of [...vehicles, ...this.#marks()]) {
      const [x, y] = this.#viewport.toScreen(mark.at);
      const gap = Math.hypot(x - offsetX, y - offsetY);
      if (gap < reach) [nearest, reach] = [mark, gap];
    }
    return nearest;
  }

  #describe(event) {
    const tooltip = find("#tooltip");
    const mark = this.#nearest(event);
    tooltip.hidden = !mark;
    if (!mark) return;
    const { vehicle, stop, order } = mark;
    if (order) tooltip.textContent = `${order.order_id}\n${order.detail}`;
    else if (!stop) tooltip.textContent = `${vehicle.id}\n${phrase(vehicle.status)}`;
    else
      tooltip.textContent = `${stopName(stop)}\n${phrase(stop.status)}: ${vehicle.id}, ${this.#day.clock(stop.arrive)}`;
    const { width, height } = this.#viewport;
    tooltip.style.left = `${Math.min(event.offsetX + 14, width - tooltip.offsetWidth)}px`;
    tooltip.style.top = `${Math.min(event.offsetY + 14, height - tooltip.offsetHeight)}px`;
  }
}

function blank(selector) {
  const pen = find(selector).getContext("2d");
  pen.reset();
  pen.scale(devicePixelRatio, devicePixelRatio);
  return pen;
}
