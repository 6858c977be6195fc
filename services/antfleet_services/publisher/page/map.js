// The map: two canvases, so that vehicles move every frame while routes are painted on change.

import { paintRings, paintTiles } from "./backdrop.js";
import { find } from "./dom.js";
import { onGestures } from "./gestures.js";
import { paintFound, paintRoutes, paintVehicles } from "./paint.js";
import { Viewport } from "./viewport.js";
import { phrase, stopName } from "./words.js";

const REACH_PX = matchMedia("(pointer: coarse)").matches ? 24 : 14;

export class FleetMap {
  tileTemplate = "";
  #viewport = new Viewport();
  #day = null;
  #chosenId = null;
  #ringed = [];
  #followsPlan = true;
  #outOfDate = true;

  constructor({ onChooseVehicle, onChooseOrder }) {
    new ResizeObserver(([{ contentRect }]) => this.#resize(contentRect)).observe(find("#map"));
    find("#zoom-in").onclick = () => this.#move((viewport) => viewport.zoom(1.6));
    find("#zoom-out").onclick = () => this.#move((viewport) => viewport.zoom(1 / 1.6));
    find("#zoom-fit").onclick = () => this.fit();

    find("#vehicles").onpointerleave = () => (find("#tooltip").hidden = true);
    onGestures(find("#vehicles"), {
      pan: (right, down) => this.#move((viewport) => viewport.pan(right, down)),
      zoom: (factor, pixel) => this.#move((viewport) => viewport.zoom(factor, pixel)),
      hover: (pixel) => this.#describe(pixel),
      tap: (pixel) => {
        const { vehicle, stop, order } = this.#nearest(pixel) ?? {};
        if (stop || order) onChooseOrder((stop ?? order).order_id);
        else onChooseVehicle(vehicle?.id ?? null);
      },
    });
  }

  /** Draws a ring around each of these places, and moves the map if any is out of sight. */
  locate(places) {
    this.#ringed = places;
    this.#outOfDate = true;
    const { width, height } = this.#viewport;
    const pixels = places.map((place) => this.#viewport.toScreen(place));
    if (pixels.some(([x, y]) => x < 0 || y < 0 || x > width || y > height)) {
      this.#move((viewport) => viewport.fit([this.#day.centre, ...places], this.#day.metersPerUnit));
    }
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
    paintFound(find("#vehicles").getContext("2d"), viewport, this.#ringed);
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

  #nearest([offsetX, offsetY]) {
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

  #describe(pixel) {
    const tooltip = find("#tooltip");
    const mark = this.#nearest(pixel);
    tooltip.hidden = !mark;
    if (!mark) return;
    const { vehicle, stop, order } = mark;
    if (order) tooltip.textContent = `${order.order_id}\n${order.detail}`;
    else if (!stop) tooltip.textContent = `${vehicle.id}\n${phrase(vehicle.status)}`;
    else
      tooltip.textContent = `${stopName(stop)}\n${phrase(stop.status)}: ${vehicle.id}, ${this.#day.clock(stop.arrive)}`;
    const { width, height } = this.#viewport;
    tooltip.style.left = `${Math.min(pixel[0] + 14, width - tooltip.offsetWidth)}px`;
    tooltip.style.top = `${Math.min(pixel[1] + 14, height - tooltip.offsetHeight)}px`;
  }
}

function blank(selector) {
  const pen = find(selector).getContext("2d");
  pen.reset();
  pen.scale(devicePixelRatio, devicePixelRatio);
  return pen;
}
