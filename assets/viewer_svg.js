// A page of EEG as SVG. It stands in for both the canvas's pen and the raster, so one painter serves.
"use strict";

fe.SvgPen = class SvgPen {
  constructor(width, height, measuring) {
    Object.assign(this, { globalAlpha: 1, textAlign: "left", measureText: (text) => measuring.measureText(text) });
    const font = { "font-family": "sans-serif", "font-size": 11 };
    this.root = this.add(null, "svg", { width, height, viewBox: `0 0 ${width} ${height}`, ...font });
  }

  add(parent, tag, attributes) {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    parent?.append(made);
    return made;
  }

  fillRect(x, y, width, height) {
    // SVG editors do not all read rgba().
    const [, colour, alpha = 1] = /^rgba\((.*),([\d.]+)\)$/.exec(this.fillStyle) ?? [];
    const fill = { fill: colour ? `rgb(${colour})` : this.fillStyle, "fill-opacity": alpha * this.globalAlpha };
    this.add(this.root, "rect", { x, y, width: Math.max(0, width), height, ...fill });
  }

  fillText(text, x, y) {
    const anchor = { left: "start", center: "middle", right: "end" }[this.textAlign];
    this.add(this.root, "text", { x, y: y + 4, fill: this.fillStyle, "text-anchor": anchor }).textContent = text;
  }

  putImageData() {}

  /** What `fe.Raster` offers, for the area that the traces are kept to. */
  raster(x, y, width, height) {
    const area = this.add(this.root, "svg", { x, y, width, height });
    const path = (d, style) => this.add(area, "path", { d, fill: "none", "stroke-linejoin": "round", ...style });
    const clear = (paper, grid, columns) => path(columns.map((at) => `M${at} 0V${height}`).join(""), { stroke: grid });
    const line = (values, x0, dx, offset, scale, stroke, opacity) => {
      const point = (value, n) => `${n && !Number.isNaN(values[n - 1]) ? "L" : "M"}${(x0 + n * dx).toFixed(2)} ${(offset + value * scale).toFixed(2)}`;
      path(Array.from(values, (value, n) => (Number.isNaN(value) ? "" : point(value, n))).join(""), { stroke, opacity, "stroke-width": 0.8 });
    };
    return { width, clear, line };
  }

  blob() {
    return new Blob([new XMLSerializer().serializeToString(this.root)], { type: "image/svg+xml" });
  }
};
