// The mouse on the traces: a cursor that reads time and µV, and dragging to measure or to mark.
"use strict";

fe.Pointer = class Pointer {
  static NEAR = 5; // pixels

  constructor(pane, canvas) {
    Object.assign(this, { pane, canvas });
    canvas.onpointerdown = (event) => this.press(event);
    canvas.onpointermove = (event) => this.move(event);
    canvas.onpointerup = (event) => this.release(event);
    canvas.onpointerleave = () => {
      this.at = null;
      this.paint();
    };
  }

  get frame() {
    return fe.traces.geometry(this.canvas, this.pane.page);
  }

  place(event) {
    const { frame, pane } = this;
    const x = fe.clamp(event.offsetX, frame.left, frame.right);
    return { x, y: event.offsetY, t: fe.clamp(frame.time(x), 0, pane.facts.span), row: frame.rowAt(event.offsetY) };
  }

  /** The index of the drawn value nearest to a time. */
  indexAt(row, t) {
    const { first, step, values } = this.pane.page.traces[row];
    return fe.clamp(Math.round((t - this.pane.page.start - first) / step), 0, values.length - 1);
  }

  /** "onset" or "end", if the mouse is on that edge of the chosen mark. */
  edgeAt({ x }) {
    const mark = this.pane.session.marks.chosenIn(this.pane);
    const near = (t) => Math.abs(this.frame.x(t) - x) <= Pointer.NEAR;
    return mark && (near(mark.onset + mark.duration) ? "end" : near(mark.onset) ? "onset" : null);
  }

  press(event) {
    const { session, page } = this.pane;
    if (event.button !== 0 || !page?.rows.length) return;
    session.activate(this.pane);
    this.canvas.setPointerCapture(event.pointerId);
    const from = this.place(event);
    const mark = session.marks.chosenIn(this.pane);
    const edge = this.edgeAt(from);
    if (edge) from.t = edge === "end" ? mark.onset : mark.onset + mark.duration;
    const kind = edge ? "edge" : session.tool === "artefact" ? "artefact" : event.shiftKey || session.tool === "mark" ? "mark" : "measure";
    this.drag = { kind, from, to: this.place(event), page, held: true, everywhere: event.shiftKey };
    this.pane.masks.withdraw();
  }

  move(event) {
    if (!this.pane.page?.rows.length) return;
    this.at = this.place(event);
    if (this.drag?.held) this.drag.to = this.at;
    this.canvas.style.cursor = this.edgeAt(this.at) ? "ew-resize" : "crosshair";
    this.paint();
  }

  release() {
    const { drag, pane } = this;
    if (!drag?.held) return;
    drag.held = false;
    const { from, to, kind } = drag;
    const [onset, end] = [Math.min(from.t, to.t), Math.max(from.t, to.t)].map((t) => Math.min(+t.toFixed(3), pane.facts.span));
    const times = { onset, duration: +(end - onset).toFixed(6) };
    const clicked = Math.abs(to.x - from.x) < 3;
    if (kind !== "measure" || clicked) this.drag = null;
    if (clicked) pane.session.marks.chooseAt(pane, to.t, (Pointer.NEAR / (this.frame.right - this.frame.left)) * pane.page.seconds);
    else if (kind === "edge") pane.session.marks.edit(() => times);
    else if (kind === "mark") pane.session.marks.add(pane, times, this.labelsOf(drag));
    else if (kind === "artefact") pane.masks.markArtefact(times, drag.everywhere ? [] : this.labelsOf(drag));
    else pane.session.exports.render(true);
    if (clicked) pane.masks.offerAt(to);
    this.paint();
  }

  labelsOf({ from, to, page }) {
    return page.rows.slice(Math.min(from.row, to.row), Math.max(from.row, to.row) + 1).map((row) => row.label);
  }

  /** The stretch that was last measured on this page, if any. */
  get measured() {
    return this.drag?.kind === "measure" ? [this.drag.from.t, this.drag.to.t].sort((a, b) => a - b) : null;
  }

  paint() {
    const { page } = this.pane;
    if (this.drag && !this.drag.held && (this.drag.page.start !== page.start || this.drag.page.rows.length !== page.rows.length)) this.drag = null;
    if (!this.at && !this.drag && !this.dirty) return;
    const { pen } = fe.pen(this.canvas);
    this.dirty = Boolean(this.at || this.drag) && page.rows.length > 0;
    this.canvas.dataset.reading = this.dirty ? this.paintReading(pen, fe.palette()) : "";
  }

  paintReading(pen, colours) {
    const { drag, frame, pane } = this;
    const { page } = pane;
    const at = drag?.to ?? this.at;
    const n = Math.min((drag?.from ?? at).row, page.rows.length - 1);
    const [{ values }, row] = [page.traces[n], page.rows[n]];
    const amount = (value) => (Number.isNaN(value) ? "not recorded" : `${+value.toPrecision(Math.abs(value) < 100 ? 3 : 4)} ${row.unit}`);
    const times = drag ? [drag.from.t, drag.to.t] : [frame.time(at.x)];
    pen.fillStyle = colours.accent;
    for (const t of times) {
      pen.fillRect(frame.x(t) - 0.5, frame.top, 1, frame.bottom - frame.top);
      const y = page.heights[n].offset + values[this.indexAt(n, t)] * page.heights[n].scale;
      if (!drag || drag.kind === "measure") pen.fillRect(frame.x(t) - 2.5, y - 2.5, 5, 5);
    }
    let text = `${row.label}   ${pane.write(times[0], 3)}   ${amount(values[this.indexAt(n, times[0])])}`;
    const masked = pane.masks.at(at);
    if (masked) text += `   masked: ${masked.why}`;
    if (drag) {
      const [a, b] = times.sort((p, q) => p - q);
      const some = drag.kind === "artefact" ? !drag.everywhere : drag.kind === "mark" && pane.session.marks.editor.onSomeChannels;
      const [first, last] = [drag.from.row, drag.to.row].sort((p, q) => p - q);
      const [y0, y1] = some ? [frame.middle(first - 0.5), frame.middle(last + 0.5)] : [frame.top, frame.bottom];
      pen.globalAlpha = 0.12;
      pen.fillRect(frame.x(a), y0, frame.x(b) - frame.x(a), y1 - y0);
      pen.globalAlpha = 1;
      const { range } = fe.traces.extent(values.subarray(this.indexAt(n, a), this.indexAt(n, b) + 1));
      const length = `${(b - a).toFixed(3)} s`;
      text = `${pane.write(a, 3)} to ${pane.write(b, 3)}   ${length}`;
      if (drag.kind === "measure" && b > a) text = `${row.label}   ${length}   ${(1 / (b - a)).toPrecision(3)} Hz   ${amount(range)} peak to peak`;
    }
    pen.font = pen.font.replace("11px", "12px");
    const width = pen.measureText(text).width + 16;
    const x = fe.clamp(frame.x(times.at(-1)) + 10, frame.left, frame.right - width);
    const y = fe.clamp(at.y - 34, frame.top, frame.bottom - 22);
    pen.fillStyle = colours.ink;
    pen.beginPath();
    pen.roundRect(x, y, width, 22, 5);
    pen.fill();
    pen.fillStyle = colours.paper;
    pen.fillText(text, x + 8, y + 12);
    return text;
  }
};
