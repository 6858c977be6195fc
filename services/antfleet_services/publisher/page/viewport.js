// Which part of the world the map shows.

const MARGIN_PX = 56;
const SMALLEST_SPAN_METERS = 100;

export class Viewport {
  width = 1;
  height = 1;
  center = [0, 0];
  pixelsPerUnit = 1;

  toScreen([x, y]) {
    return [
      (x - this.center[0]) * this.pixelsPerUnit + this.width / 2,
      (y - this.center[1]) * this.pixelsPerUnit + this.height / 2,
    ];
  }

  toWorld([x, y]) {
    return [
      (x - this.width / 2) / this.pixelsPerUnit + this.center[0],
      (y - this.height / 2) / this.pixelsPerUnit + this.center[1],
    ];
  }

  fit(points, metersPerUnit) {
    const [left, right] = extent(points.map(([x]) => x));
    const [top, bottom] = extent(points.map(([, y]) => y));
    const smallest = SMALLEST_SPAN_METERS / metersPerUnit;
    this.center = [(left + right) / 2, (top + bottom) / 2];
    this.pixelsPerUnit = Math.min(
      Math.max(1, this.width - 2 * MARGIN_PX) / Math.max(right - left, smallest),
      Math.max(1, this.height - 2 * MARGIN_PX) / Math.max(bottom - top, smallest),
    );
  }

  pan(rightPx, downPx) {
    this.center = this.toWorld([this.width / 2 - rightPx, this.height / 2 - downPx]);
  }

  /** The place under the pixel stays under it. */
  zoom(factor, pixel = [this.width / 2, this.height / 2]) {
    const place = this.toWorld(pixel);
    this.pixelsPerUnit *= factor;
    const [x, y] = this.toScreen(place);
    this.pan(pixel[0] - x, pixel[1] - y);
  }
}

export function extent(numbers) {
  return numbers.reduce(
    ([low, high], n) => [Math.min(low, n), Math.max(high, n)],
    [Infinity, -Infinity],
  );
}
