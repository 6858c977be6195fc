// Routes, stops and vehicles on a canvas. Each vehicle's legs of one kind are a single path,
// so the number of strokes does not grow with the number of orders.

const INK = "#111c2e";
const ALERT = "#c81e1e";
const FOUND = "#f59e0b";
const DRIVEN = "#c4ccd8";
const CROWDED_STOPS = 400;
const MOST_LABELS = 16;
const LONGEST_LABEL = 14;

const LEGS = {
  driven: { width: 1.5, dash: [] },
  planned: { width: 1.6, dash: [6, 4] },
  dispatched: { width: 4, dash: [] },
};

const opacity = (vehicle, chosenId) => (chosenId === null || vehicle.id === chosenId ? 1 : 0.13);

export function paintRoutes(pen, viewport, day, chosenId) {
  const crowded = day.vehicles.reduce((sum, v) => sum + v.stops.length, 0) > CROWDED_STOPS;
  const scale = crowded ? 0.6 : 1;
  pen.lineJoin = "round";
  for (const [leg, { width, dash }] of Object.entries(LEGS)) {
    for (const vehicle of day.vehicles) {
      const lines = new Path2D();
      const dots = new Path2D();
      for (const stop of vehicle.stops.filter((stop) => stop.leg === leg)) {
        const to = viewport.toScreen(stop.at);
        lines.moveTo(...viewport.toScreen(stop.from));
        lines.lineTo(...to);
        const radius = (leg === "driven" ? 3 : 4.2) * scale;
        if (stop.kind === "order") circle(dots, to, radius);
        if (stop.kind === "origin") triangle(dots, to, 1.4 * radius);
      }
      pen.globalAlpha = opacity(vehicle, chosenId);
      pen.strokeStyle = pen.fillStyle = leg === "driven" ? DRIVEN : vehicle.color;
      pen.lineWidth = width * scale;
      pen.setLineDash(dash);
      pen.stroke(lines);
      pen.fill(dots);
    }
  }
  pen.globalAlpha = 1;
  pen.setLineDash([]);
  const diamonds = new Path2D();
  for (const order of [...day.failed, ...day.unassigned]) {
    diamond(diamonds, viewport.toScreen(order.at), 8 * scale);
  }
  outlined(pen, diamonds, ALERT);
}

export function paintVehicles(pen, viewport, day, chosenId) {
  const depots = day.depots.map((depot) => viewport.toScreen(depot));
  const labels = [];
  pen.font = "600 12px Inter, system-ui, sans-serif";
  for (const vehicle of day.vehicles) {
    const [x, y] = viewport.toScreen(day.whereIs(vehicle));
    const color = vehicle.status === "broken_down" ? ALERT : vehicle.color;
    pen.globalAlpha = opacity(vehicle, chosenId);
    outlined(pen, circle(new Path2D(), [x, y], 8), color);
    outlined(pen, circle(new Path2D(), [x, y], 1.5), "#fff");
    const away = depots.every((depot) => Math.hypot(x - depot[0], y - depot[1]) > 12);
    if (vehicle.id === chosenId || (!chosenId && away && day.vehicles.length <= MOST_LABELS)) {
      label(pen, shortened(vehicle.id), clearOf(labels, [x + 12, y - 10]), color);
    }
  }
  pen.globalAlpha = 1;
  const squares = new Path2D();
  for (const [x, y] of depots) squares.roundRect(x - 9, y - 9, 18, 18, 4);
  outlined(pen, squares, INK);
}

export function paintFound(pen, viewport, places) {
  const rings = new Path2D();
  for (const place of places) circle(rings, viewport.toScreen(place), 15);
  pen.strokeStyle = FOUND;
  pen.lineWidth = 3;
  pen.stroke(rings);
}

/** Moves a label down until it covers none of those placed before it. */
function clearOf(placed, [x, y]) {
  while (placed.some(([left, top]) => Math.abs(left - x) < 60 && Math.abs(top - y) < 22)) y += 6;
  placed.push([x, y]);
  return [x, y];
}

const shortened = (id) => (id.length > LONGEST_LABEL ? `…${id.slice(-LONGEST_LABEL)}` : id);

function label(pen, text, [x, y], color) {
  const box = new Path2D();
  box.roundRect(x, y, pen.measureText(text).width + 12, 20, 5);
  outlined(pen, box, color);
  pen.fillStyle = "#fff";
  pen.fillText(text, x + 6, y + 14);
}

function outlined(pen, path, color) {
  pen.strokeStyle = "#fff";
  pen.lineWidth = 3;
  pen.stroke(path);
  pen.fillStyle = color;
  pen.fill(path);
}

function circle(path, [x, y], radius) {
  path.moveTo(x + radius, y);
  path.arc(x, y, radius, 0, 2 * Math.PI);
  return path;
}

function triangle(path, [x, y], radius) {
  path.moveTo(x, y - radius);
  path.lineTo(x + radius, y + 0.8 * radius);
  path.lineTo(x - radius, y + 0.8 * radius);
  path.closePath();
}

function diamond(path, [x, y], radius) {
  path.moveTo(x, y - radius);
  path.lineTo(x + radius, y);
  path.lineTo(x, y + radius);
  path.lineTo(x - radius, y);
  path.closePath();
}
