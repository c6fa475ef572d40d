// Traces straight into pixels. Stroking the same lines as canvas paths takes several times as long.
"use strict";

fe.Raster = class Raster {
  /** One for each canvas, kept while the size stays. */
  static of(canvas, width, height) {
    const kept = canvas.raster;
    return kept?.width === width && kept.height === height ? kept : (canvas.raster = new Raster(width, height));
  }

  /** "#rrggbb" as a pixel. */
  static pixel(colour) {
    const [red, green, blue] = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
    return new Int32Array(new Uint8Array([red, green, blue, 255]).buffer)[0];
  }

  constructor(width, height) {
    Object.assign(this, { width, height, image: new ImageData(width, height) });
    this.pixels = new Int32Array(this.image.data.buffer);
    [this.low, this.high] = [new Float32Array(width + 1), new Float32Array(width + 1)];
  }

  /** The paper, with an upright line in each of `columns`. */
  clear(paper, grid, columns) {
    const { pixels, width, height } = this;
    pixels.fill(Raster.pixel(paper), 0, width);
    for (const column of columns) if (column >= 0 && column < width) pixels[column] = Raster.pixel(grid);
    for (let filled = 1; filled < height; filled *= 2) pixels.copyWithin(filled * width, 0, filled * width);
  }

  /** The line through (x0 + n dx, offset + values[n] scale), broken at NaN. */
  line(values, x0, dx, offset, scale, colour, opacity, thickness) {
    this.measureColumns(values, x0, dx, offset, scale);
    const { pixels, width, height, low, high } = this;
    const ink = Raster.pixel(colour);
    const [inkOuter, inkMiddle] = [ink & 0xff00ff, ink & 0xff00];
    for (let column = 0; column < width; column++) {
      if (low[column] > high[column]) continue;
      const top = Math.max(0, low[column] - thickness / 2);
      const bottom = Math.min(height, high[column] + thickness / 2);
      for (let y = top | 0, at = y * width + column; y < bottom; y++, at += width) {
        const share = (((y + 1 < bottom ? y + 1 : bottom) - (y > top ? y : top)) * opacity * 256) | 0;
        const under = pixels[at];
        const outer = ((inkOuter * share + (under & 0xff00ff) * (256 - share)) >>> 8) & 0xff00ff;
        pixels[at] = 0xff000000 | outer | (((inkMiddle * share + (under & 0xff00) * (256 - share)) >>> 8) & 0xff00);
      }
    }
  }

  /** The lowest and highest y at which the line passes through each column. */
  measureColumns(values, x0, dx, offset, scale) {
    const { width, low, high } = this;
    low.fill(Infinity);
    high.fill(-Infinity);
    let before = NaN;
    for (let n = 0; n < values.length; n++) {
      const x = x0 + n * dx;
      const y = offset + values[n] * scale;
      const column = Math.min(x | 0, width);
      if (y < low[column]) low[column] = y;
      if (y > high[column]) high[column] = y;
      for (let edge = Math.max(1, ((x - dx) | 0) + 1); edge <= column; edge++) {
        const crossing = y + ((before - y) * (x - edge)) / dx;
        if (crossing < low[edge - 1]) low[edge - 1] = crossing;
        if (crossing > high[edge - 1]) high[edge - 1] = crossing;
        if (crossing < low[edge]) low[edge] = crossing;
        if (crossing > high[edge]) high[edge] = crossing;
      }
      before = y;
    }
  }
};
