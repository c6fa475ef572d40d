// One recording on the screen: its rows, its place in time, and the fetching of its pages.
"use strict";

fe.Pane = class Pane {
  static LOWEST_ROW = 16; // pixels
  static KEPT_PAGES = 4;
  static USUAL_GAIN = 7; // µV/mm

  constructor(session, facts, root) {
    const part = (name) => root.querySelector(`.${name}`);
    Object.assign(this, { session, facts, root, canvas: part("traces"), stage: part("stage"), scroller: part("scroller") });
    Object.assign(this, { notice: part("pane-notice"), problem: part("pane-problem") });
    Object.assign(this, { pages: new Map(), fitted: new Map(), marks: [], direction: 1, path: `recordings/${facts.id}` });
    // A link may start the page at any time that has samples; paging stops at the last full one.
    this.start = facts.t < facts.span ? Math.max(0, facts.t) : this.lastStart;
    this.pointer = new fe.Pointer(this, part("pointer"));
    this.overview = new fe.Overview(this, part("overview"));
    this.masks = new fe.Masks(this);
    this.scroller.replaceChildren(fe.element("div"));
    this.scroller.onscroll = () => this.show();
    this.stage.onwheel = (event) => (this.scroller.scrollTop += event.deltaY);
    this.resizing = new ResizeObserver(() => this.show());
    this.resizing.observe(this.stage);
  }

  close() {
    this.resizing.disconnect();
    this.overview.close();
  }

  get settings() {
    return this.session.settings;
  }

  get lastStart() {
    return Math.max(0, Math.ceil(this.facts.span - this.settings.seconds));
  }

  /** Where the axis counts from: midnight on the clock, else the first sample. */
  get zero() {
    return this.settings.clock ? (this.facts.clock ?? 0) : 0;
  }

  write(t, digits) {
    return this.settings.clock && this.facts.clock !== null ? fe.elapsed((t + this.zero) % 86400, digits) : fe.elapsed(t, digits);
  }

  /** The time that `write` would give this text. On the clock, the one nearest to this page. */
  read(text) {
    const typed = fe.parseElapsed(text);
    if (!this.settings.clock || this.facts.clock === null || !text.includes(":")) return typed;
    const first = ((text.split(":").length === 2 ? typed * 60 : typed) - this.zero + 86400) % 86400;
    const days = fe.clamp(Math.round((this.start - first) / 86400), 0, Math.floor((this.facts.span - first) / 86400));
    return first + 86400 * days;
  }

  moveTo(t) {
    const start = fe.clamp(t, 0, Math.max(this.lastStart, this.start));
    this.direction = start < this.start ? -1 : 1;
    this.start = +start.toFixed(6);
    this.show();
  }

  /** After a change of montage, or of which channels are bad. */
  forgetRows() {
    this.described = null;
    this.pages.clear();
  }

  async describe() {
    const { montage } = this.settings;
    if (this.described?.montage === montage) return;
    const described = await fe.json(`${this.path}/rows?${new URLSearchParams({ montage })}`);
    const seen = {};
    described.rows.forEach((row, number) => {
      seen[row.label] = (seen[row.label] ?? 0) + 1;
      Object.assign(row, { number, key: seen[row.label] > 1 ? `${row.label} (${seen[row.label]})` : row.label });
    });
    this.described = { ...described, montage };
    this.pages.clear();
    this.notice.textContent = described.notice;
    this.session.channels.render();
  }

  /** All rows in the user's order, hidden ones too. */
  get orderedRows() {
    const place = new Map(this.settings.sequence.map((key, n) => [key, n]));
    return [...(this.described?.rows ?? [])].sort((a, b) => (place.get(a.key) ?? 1e6 + a.number) - (place.get(b.key) ?? 1e6 + b.number));
  }

  rowsOnScreen() {
    const rows = this.orderedRows.filter((row) => !this.settings.hide.includes(row.key));
    const { top, bottom } = fe.traces.MARGIN;
    const fitting = this.settings.rows || Math.max(1, Math.floor((this.stage.clientHeight - top - bottom) / Pane.LOWEST_ROW));
    const n = Math.min(rows.length, fitting);
    this.rowPixels = this.scroller.clientHeight / Math.max(1, n);
    this.scroller.firstChild.style.height = `${rows.length > n ? rows.length * this.rowPixels : 0}px`;
    const first = fe.clamp(Math.round(this.scroller.scrollTop / this.rowPixels), 0, rows.length - n);
    return rows.slice(first, first + n);
  }

  fetchPage(start, rows) {
    if (!rows.length) return Promise.resolve([]);
    const { seconds, montage, highpass, lowpass, notch } = this.settings;
    const { left, right } = fe.traces.MARGIN;
    const pixels = Math.round(Math.max(50, this.canvas.clientWidth - left - right) * devicePixelRatio);
    const query = new URLSearchParams({ start, seconds, pixels, montage, highpass, lowpass, notch });
    for (const row of rows) query.append("row", row.number);
    const path = `${this.path}/page?${query}`;
    const page = this.pages.get(path) ?? fe.request(path).then((response) => response.arrayBuffer()).then(fe.traces.decode);
    page.catch(() => this.pages.delete(path));
    this.pages.delete(path);
    this.pages.set(path, page);
    if (this.pages.size > Pane.KEPT_PAGES) this.pages.delete(this.pages.keys().next().value);
    return page;
  }

  /** One request at a time, always for the latest wish, so that stale pages never queue. */
  async show() {
    this.stale = true;
    if (this.loading) return;
    this.loading = true;
    try {
      while (this.stale && this.session.open) {
        this.stale = false;
        await this.describe();
        if (this.described?.montage !== this.settings.montage) continue;
        const page = { start: this.start, seconds: this.settings.seconds, montage: this.settings.montage, rows: this.rowsOnScreen() };
        page.traces = await this.fetchPage(page.start, page.rows);
        if (!this.session.open) return;
        this.page = page;
        const next = fe.clamp(page.start + this.direction * page.seconds, 0, this.lastStart);
        this.paint();
        // After this page has reached the screen, so that the two do not compete for a core.
        const ahead = () => this.page === page && !this.loading && this.session.open && this.fetchPage(+next.toFixed(6), page.rows);
        requestAnimationFrame(() => setTimeout(ahead));
      }
    } catch (error) {
      this.problem.textContent = error.message;
    } finally {
      this.loading = false;
    }
  }

  /** The sensitivity at which a trace of this range spans so many rows. */
  fit(range, rows) {
    const gain = (range * fe.traces.PX_PER_MM) / (rows * fe.traces.geometry(this.canvas, this.page).row);
    return fe.viewer.gainAtLeast(gain || 1);
  }

  gainOf(row, trace) {
    if (row.key in this.settings.gains) return this.settings.gains[row.key];
    if (row.eeg) return this.settings.gain;
    // Other signals have no common scale: each is fitted to its row once, and then holds still.
    const { range } = trace && !this.fitted.has(row.key) ? fe.traces.extent(trace.values) : {};
    if (range) this.fitted.set(row.key, this.fit(range, 1.2));
    return this.fitted.get(row.key) ?? 1;
  }

  paint() {
    const { page, settings } = this;
    if (!page) return;
    const eeg = page.rows.flatMap((row, n) => (row.eeg ? [n] : []));
    const unit = page.rows[eeg[0]]?.unit ?? "µV";
    if (settings.gain === null) {
      // The usual sensitivity, unless the first page would be a tangle at it or its unit is unknown.
      const ranges = eeg.map((n) => fe.traces.extent(page.traces[n].values).range).sort((a, b) => a - b);
      settings.gain = Math.max(unit === "µV" ? Pane.USUAL_GAIN : 0, this.fit(ranges[ranges.length >> 1], 2));
    }
    Object.assign(page, { gain: settings.gain, unit: unit || "units", gaps: this.facts.gaps, zero: this.zero });
    Object.assign(page, { negativeUp: !settings.flip, centred: !settings.highpass, write: (t) => this.write(t) });
    page.gains = page.rows.map((row, n) => this.gainOf(row, page.traces[n]));
    Object.assign(page, { masks: this.masks.onPage(), keepText: this.session.view.texts.keep });
    page.heights = fe.traces.paint(this.canvas, page, [...this.marks, ...this.session.candidates.shownIn(this)], this.session.marks.chosenIn(this)?.id);
    this.problem.textContent = page.rows.length ? "" : "All channels are hidden. Show some under Channels.";
    this.pointer.paint();
    this.overview.paint();
    this.session.painted(this);
    this.canvas.dataset.start = page.start;
    this.masks.withdraw();
    this.masks.load();
  }
};
