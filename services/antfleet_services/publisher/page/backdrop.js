// What lies under the routes: map tiles where the operator has set a source, else distance rings.

import { distance } from "./words.js";

const TILE_PX = 256;
const KEPT_TILES = 400;
const tiles = new Map();

export function paintRings(pen, viewport, day) {
  const pixelsPerMeter = viewport.pixelsPerUnit / day.metersPerUnit;
  const decade = 10 ** Math.floor(Math.log10(70 / pixelsPerMeter));
  const step = [1, 2, 5, 10].map((n) => n * decade).find((meters) => meters * pixelsPerMeter >= 70);
  const [x, y] = viewport.toScreen(day.centre);
  pen.strokeStyle = "#e6eaf1";
  pen.fillStyle = "#8d99ab";
  pen.font = "11px Inter, system-ui, sans-serif";
  for (let ring = 1; ring <= 20; ring++) {
    const radius = ring * step * pixelsPerMeter;
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.stroke();
    pen.fillText(distance(ring * step), x + radius + 4, y + 4);
  }
}

export function paintTiles(pen, viewport, template, onLoad) {
  const zoom = Math.max(0, Math.min(19, Math.round(Math.log2(viewport.pixelsPerUnit / TILE_PX))));
  const across = 2 ** zoom;
  const size = viewport.pixelsPerUnit / across;
  const tileAt = (pixel) => viewport.toWorld(pixel).map((unit) => Math.floor(unit * across));
  const [left, top] = tileAt([0, 0]);
  const [right, bottom] = tileAt([viewport.width, viewport.height]);
  pen.globalAlpha = 0.55;
  for (let x = Math.max(left, -across); x <= Math.min(right, 2 * across); x++) {
    for (let y = Math.max(top, 0); y <= Math.min(bottom, across - 1); y++) {
      const url = template
        .replace("{z}", zoom)
        .replace("{x}", (x + across) % across)
        .replace("{y}", y);
      const image = tile(url, onLoad);
      if (image.complete && image.naturalWidth) {
        pen.drawImage(image, ...viewport.toScreen([x / across, y / across]), size, size);
      }
    }
  }
}

function tile(url, onload) {
  if (!tiles.has(url)) {
    tiles.set(url, Object.assign(new Image(), { onload, src: url }));
    if (tiles.size > KEPT_TILES) tiles.delete(tiles.keys().next().value);
  }
  return tiles.get(url);
}
