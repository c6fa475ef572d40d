// A page of EEG, or its overview, as SVG. It stands in for both the canvas's pen and the raster, so one painter serves.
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

  fillText(text, x, y, widest = Infinity) {
    const legal = String(text).replace(/\p{Cc}/gu, " "); // XML takes no control characters
    const anchor = { left: "start", center: "middle", right: "end" }[this.textAlign];
    const squeezed = this.measureText(legal).width > widest && { textLength: widest, lengthAdjust: "spacingAndGlyphs" };
    this.add(this.root, "text", { x, y: y + 4, fill: this.fillStyle, "text-anchor": anchor, ...squeezed }).textContent = legal;
  }

  putImageData() {}

  /** Only what a map needs: its source starts at the corner, and keeps its full height. */
  drawImage(canvas, _left, _top, across, down, x, y, width, height) {
    const area = this.add(this.root, "svg", { x, y, width, height, viewBox: `0 0 ${across} ${down}`, preserveAspectRatio: "none" });
    const rendering = this.imageSmoothingEnabled ? "auto" : "pixelated";
    this.add(area, "image", { href: canvas.toDataURL(), width: canvas.width, height: canvas.height, style: `image-rendering:${rendering}` });
  }

  beginPath() {
    this.path = "";
  }

  moveTo(x, y) {
    this.path += `M${x.toFixed(2)} ${y.toFixed(2)}`;
  }

  lineTo(x, y) {
    this.path += `L${x.toFixed(2)} ${y.toFixed(2)}`;
  }

  stroke() {
    this.add(this.root, "path", { d: this.path, fill: "none", stroke: this.strokeStyle, "stroke-width": this.lineWidth });
  }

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

  /** At three times the size, as other figures are saved. */
  async png() {
    const image = fe.element("img", { src: URL.createObjectURL(this.blob()) });
    await image.decode().finally(() => URL.revokeObjectURL(image.src));
    const canvas = fe.element("canvas", { width: 3 * image.width, height: 3 * image.height });
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    return new Promise((done) => canvas.toBlob(done));
  }
};
