// The whole recording under the traces: marks, gaps, spectrograms, a trend, and where the page is.
"use strict";

fe.Overview = class Overview {
  static POLL_MS = 600;
  static VIRIDIS = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
  static TICKS = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400, 43200, 86400, 604800];

  constructor(pane, canvas) {
    Object.assign(this, { pane, canvas, replies: {}, asked: {}, backdrop: fe.element("canvas") });
    const goThere = (event) => {
      if (!(event.buttons & 1)) return;
      const { seconds } = pane.settings;
      pane.session.activate(pane);
      pane.session.goTo(Math.round(this.timeAt(event.offsetX) - seconds / 2));
    };
    canvas.onpointerdown = goThere;
    canvas.onpointermove = (event) => {
      goThere(event);
      canvas.title = this.readingAt(event.offsetX, event.offsetY);
    };
  }

  close() {
    this.asked = {};
  }

  get whole() {
    return Object.keys(this.asked).every((name) => this.replies[name]?.whole);
  }

  timeAt(x) {
    const { left, right } = fe.traces.MARGIN;
    return fe.clamp((x - left) / (this.canvas.clientWidth - left - right), 0, 1) * this.pane.facts.span;
  }

  /** Ask for whatever the settings now want, or with `again` for everything. */
  load(again = false) {
    const { session } = this.pane;
    const method = session.methodValues();
    // The server starts with the latest request.
    const finding = this.asked.candidates || (session.tab === "find" && session.pane === this.pane);
    const wanted = { spectrogram: {}, trend: { feature: session.settings.trend, ...method }, candidates: finding ? {} : null };
    for (const [name, values] of Object.entries(wanted)) {
      const path = values && `${this.pane.path}/${name}?${new URLSearchParams(values)}`;
      if (path && (again || this.asked[name]?.path !== path)) this.poll(name, (this.asked[name] = { path }));
    }
  }

  /** The search learns from the marks. */
  searchAgain() {
    if (this.asked.candidates) this.poll("candidates", (this.asked.candidates = { ...this.asked.candidates }));
  }

  async poll(name, request) {
    this.replies[name] = null;
    for (let whole = false; !whole; ) {
      const asked = performance.now();
      const reply = await fe.json(request.path).catch((error) => ({ whole: true, problem: error.message }));
      if (this.asked[name] !== request || !this.pane.session.open) return;
      this.replies[name] = reply;
      this.redraw();
      this.pane.session.overviewChanged();
      whole = reply.whole;
      // A long recording's reply takes the server a while, during which paging would be slow.
      if (!whole) await new Promise((wake) => setTimeout(wake, fe.clamp(4 * (performance.now() - asked), Overview.POLL_MS, 4000)));
    }
  }

  redraw() {
    this.drawnFor = null;
    this.paint();
  }

  frame(pen) {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const [left, right, { span }] = [fe.traces.MARGIN.left, width - fe.traces.MARGIN.right, this.pane.facts];
    return { pen, colours: fe.palette(), x: (t) => left + (fe.clamp(t, 0, span) / span) * (right - left), left, right, height };
  }

  /** A page turn only copies the backdrop and draws the page's place on it. */
  paint() {
    const { canvas, backdrop, pane } = this;
    if (!canvas.clientHeight) return;
    const { pen, width, height } = fe.pen(canvas);
    const frame = this.frame(pen);
    const { colours, x } = frame;
    const state = [canvas.width, canvas.height, colours.paper, pane.zero, pane.settings.map].join();
    if (this.drawnFor !== state) {
      this.paintBackdrop(frame);
      Object.assign(backdrop, { width: canvas.width, height: canvas.height });
      backdrop.getContext("2d").drawImage(canvas, 0, 0);
      this.drawnFor = state;
    } else pen.drawImage(backdrop, 0, 0, width, height);
    const [from, to] = [x(pane.start), x(pane.start + pane.settings.seconds)];
    for (const [colour, line] of [[colours.paper, 3.5], [colours.accent, 1.5]]) {
      Object.assign(pen, { strokeStyle: colour, lineWidth: line });
      pen.strokeRect(from, 1.5, Math.max(2, to - from), height - 19);
    }
  }

  paintBackdrop(frame) {
    const { pen, colours, x, left, right, height } = frame;
    const { pane, replies } = this;
    const bottom = height - 18;
    const label = (text, y) => {
      Object.assign(pen, { fillStyle: colours.muted, textAlign: "right" });
      pen.fillText(text, left - 8, y, left - 12);
    };
    label("Marks", 8);
    const rank = (mark) => (mark.type === "reviewed" ? -1 : +mark.seizure);
    for (const mark of [...pane.marks].sort((a, b) => rank(a) - rank(b))) {
      pen.fillStyle = `rgba(${fe.Palette.colour(mark.type)},${mark.type === "reviewed" ? 0.35 : 1})`;
      pen.fillRect(x(mark.onset), 4, Math.max(2, x(mark.onset + mark.duration) - x(mark.onset) - 1), 7);
    }
    const candidates = replies.candidates?.candidates ?? [];
    const top = this.asked.candidates ? 26 : 14;
    if (this.asked.candidates) label("Candidates", 20);
    candidates.forEach(({ onset, duration }, n) => {
      const tall = 10 - Math.min(6, n); // the best stand tallest
      pen.fillStyle = `rgb(${colours.candidate})`;
      pen.fillRect(x(onset), 24 - tall, Math.max(3, x(onset + duration) - x(onset)), tall);
    });
    const sides = replies.spectrogram?.sides ?? [];
    const middle = top + Math.round((bottom - top) * 0.52);
    const limits = Overview.limits(sides.flatMap((side) => side.values));
    this.bands = [];
    sides.forEach((side, n) => {
      const each = (middle - top) / sides.length;
      this.paintMap(frame, side, limits, top + n * each, each - 2, true);
      label(`${side.name} 1–30 Hz`, top + (n + 0.5) * each);
    });
    const strip = replies.trend?.strip;
    if (strip?.rows.length) {
      const shown = pane.settings.map ? strip.values : [Overview.mean(strip.values)];
      const [low, high] = Overview.limits(shown, pane.settings.map ? 0.02 : 0);
      if (pane.settings.map) this.paintMap(frame, strip, [low, high], middle + 1, bottom - middle - 1, false);
      else this.paintLine(frame, { ...strip, rows: ["mean"], values: shown }, [low, high], middle + 5, bottom - middle - 9);
      const [above, below] = pane.settings.map ? [strip.rows[0], strip.rows.at(-1)] : [high, low].map((v) => (Number.isFinite(v) ? +v.toPrecision(3) : ""));
      const name = document.querySelector("[data-setting=trend]").selectedOptions[0]?.text.replace("Univariate ", "") ?? "";
      label(pane.settings.map || name.length > 12 ? above : `${name}   ${above}`, middle + 7);
      label(below, bottom - 6);
      if (pane.settings.map && Number.isFinite(low)) label(`${+low.toPrecision(2)} to ${+high.toPrecision(2)}`, (middle + bottom) / 2);
    }
    pen.fillStyle = `rgba(${colours.gap},.45)`;
    for (const [onset, duration] of pane.facts.gaps) pen.fillRect(x(onset), 2, Math.max(1, x(onset + duration) - x(onset)), bottom - 2);
    const step = Overview.TICKS.find((s) => x(s) - left >= 70) ?? pane.facts.span;
    pen.textAlign = "center";
    for (let t = Math.ceil(pane.zero / step) * step - pane.zero; t < pane.facts.span; t += step) {
      pen.fillStyle = colours.muted;
      pen.fillRect(x(t), bottom, 1, 3);
      if (x(t) < right - 14) pen.fillText(pane.write(t), x(t), bottom + 10);
    }
  }

  static mean(rows) {
    return rows[0].map((_, column) => {
      const values = rows.map((row) => row[column]).filter((value) => value !== null);
      return values.length ? values.reduce((a, b) => a + b) / values.length : null;
    });
  }

  /** The range of the values, less a share at each end. */
  static limits(rows, share = 0.02) {
    const sorted = Float64Array.from(rows.flat().filter((value) => value !== null)).sort();
    return [share, 1 - share].map((at) => sorted[Math.round(at * (sorted.length - 1))]);
  }

  paintMap({ pen, left, right }, strip, [low, high], top, height, lowestAtBottom) {
    const rows = lowestAtBottom ? [...strip.values].reverse() : strip.values;
    const image = new ImageData(rows[0].length, rows.length);
    rows.flat().forEach((value, n) => {
      if (value === null) return;
      const at = fe.clamp((value - low) / (high - low || 1), 0, 0.9999) * (Overview.VIRIDIS.length - 1);
      const [a, b] = Overview.VIRIDIS.slice(Math.floor(at));
      for (let c = 0; c < 3; c++) image.data[4 * n + c] = a[c] + (b[c] - a[c]) * (at % 1);
      image.data[4 * n + 3] = 255;
    });
    const small = fe.element("canvas", { width: image.width, height: image.height });
    small.getContext("2d").putImageData(image, 0, 0);
    const columns = this.pane.facts.span / strip.step;
    pen.imageSmoothingEnabled = columns > right - left || rows.length > height;
    pen.drawImage(small, 0, 0, columns, image.height, left, top, right - left, height);
    this.bands.push({ top, height, step: strip.step, values: rows, rows: lowestAtBottom ? [...strip.rows].reverse() : strip.rows });
  }

  paintLine({ pen, colours, x }, strip, [low, high], top, height) {
    Object.assign(pen, { strokeStyle: colours.ink, lineWidth: 1.25 });
    pen.beginPath();
    strip.values[0].forEach((value, n, all) => {
      if (value === null) return;
      const y = top + height * (high > low ? (high - value) / (high - low) : 0.5);
      pen[n && all[n - 1] !== null ? "lineTo" : "moveTo"](x(n * strip.step), y);
      pen.lineTo(x((n + 1) * strip.step), y);
    });
    pen.stroke();
    this.bands.push({ top, height, ...strip });
  }

  readingAt(x, y) {
    const t = this.timeAt(x);
    const band = this.bands?.find(({ top, height }) => y >= top && y < top + height);
    const row = band && Math.floor(((y - band.top) / band.height) * band.rows.length);
    const value = band?.values[row][Math.floor(t / band.step)];
    return this.pane.write(t, 0) + (Number.isFinite(value) ? `, ${band.rows[row]}: ${+value.toPrecision(3)}` : "");
  }
};
