// What cleaning masks in one pane: its fetching and shading, and the offer to take a stretch back.
"use strict";

/** @typedef {{row: number, onset: number, end: number, why: string, channels: number[]}} Stretch */

fe.Masks = class Masks {
  static BLOCK_S = 120; // the server computes masks in such blocks
  static AHEAD_S = 10;
  static FOUND_BY_RULE = ["muscle", "pop", "blink"];

  /** @param {any} pane */
  constructor(pane) {
    this.pane = pane;
    /** @type {{what: string, montage: string, start: number, stop: number, stretches: Stretch[]} | null} */
    this.held = null;
    this.revision = 0; // of the marks and bad channels
    this.loading = false;
    /** @type {Set<number>} */
    this.maskingIds = new Set();
    /** @type {string | null} */
    this.masking = null; // those marks as text, to notice a change by
    /** @type {HTMLElement | null} */
    this.offer = null;
  }

  get query() {
    const { montage, clean } = this.pane.settings;
    return { montage, clean: clean || "auto" };
  }

  /** All that the masks depend on, but for the time. */
  get what() {
    return JSON.stringify([this.query, this.revision]);
  }

  /** The stretch of time to fetch, unless it is held already. */
  get lacking() {
    const { page, settings, facts, session, described } = this.pane;
    if (!page || !settings.shade || !session.open || described?.montage !== settings.montage) return null;
    const start = Math.max(0, page.start - Masks.AHEAD_S);
    const stop = Math.min(facts.span, page.start + page.seconds + Masks.AHEAD_S);
    if (this.held?.what === this.what && this.held.start <= start && stop <= this.held.stop) return null;
    return { start: Math.floor(start / Masks.BLOCK_S) * Masks.BLOCK_S, stop: Math.ceil(stop / Masks.BLOCK_S) * Masks.BLOCK_S };
  }

  /** One request at a time, for the page that is drawn by then. Nothing waits for it. */
  async load() {
    if (this.loading || !this.lacking) return;
    this.loading = true;
    await new Promise((wake) => requestAnimationFrame(() => setTimeout(wake)));
    for (let span = this.lacking; span; span = this.lacking) {
      const { what, query, pane } = this;
      const values = new URLSearchParams({ ...query, start: String(span.start), stop: String(span.stop) });
      const { stretches } = await fe.json(`${pane.path}/masks?${values}`).catch((error) => {
        pane.session.say(`Nothing is shaded here. ${error.message}`);
        return { stretches: [] };
      });
      this.held = { what, montage: query.montage, ...span, stretches };
      if (pane.session.open && (pane.page.masks.length || this.onPage().length)) pane.paint();
    }
    this.loading = false;
  }

  /** After a change of the marks that mask, or of which channels are bad. */
  reload() {
    this.revision += 1;
    this.load();
  }

  /** @param {number[]} ids of the marks that mask or take back */
  marksAre(ids) {
    const { pane } = this;
    const before = this.masking;
    this.maskingIds = new Set(ids);
    this.masking = JSON.stringify(pane.marks.filter((/** @type {{id: number}} */ mark) => this.maskingIds.has(mark.id)));
    if (before === null || before === this.masking) return;
    this.reload();
    this.cleanTheTrend();
  }

  /** Without `clean` in the address the trend is not cleaned, and could not follow an edit. */
  cleanTheTrend() {
    const { session, settings, overview } = this.pane;
    if (settings.clean) overview.load(true);
    else session.set({ clean: "auto" });
  }

  /** The stretches to shade. Their `row` is then a place on the screen. */
  onPage() {
    const { page, settings } = this.pane;
    if (!settings.shade || !this.held || this.held.montage !== page.montage) return [];
    const places = new Map(page.rows.map((/** @type {{number: number}} */ row, /** @type {number} */ n) => [row.number, n]));
    return this.held.stretches
      .filter(({ row, onset, end }) => places.has(row) && end > page.start && onset < page.start + page.seconds)
      .map((stretch) => ({ ...stretch, row: Number(places.get(stretch.row)) }));
  }

  /**
   * @param {{row: number, t: number}} place
   * @returns {Stretch | undefined}
   */
  at({ row, t }) {
    return this.pane.page.masks.find((/** @type {Stretch} */ each) => each.row === row && each.onset <= t && t < each.end);
  }

  /**
   * The colours are those of the key, so the style sheet alone holds them.
   * @param {any} frame
   * @param {Stretch[]} stretches
   */
  static paint({ pen, colours, x, left, right, middle, row: height }, stretches) {
    if (!stretches.length) return;
    const swatches = [...document.querySelectorAll(".mask-key [data-why]")];
    const tints = new Map(swatches.map((swatch) => [swatch.getAttribute("data-why"), getComputedStyle(swatch).color]));
    /** @type {Stretch[][]} */
    const byRow = [];
    for (const stretch of stretches) (byRow[stretch.row] ??= []).push(stretch);
    pen.textAlign = "left";
    for (const { row, onset, end, why } of stretches) {
      const [from, to, top] = [Math.max(left, x(onset)), Math.min(right, x(end)), middle(row) - height / 2];
      Object.assign(pen, { fillStyle: tints.get(why), globalAlpha: 0.27 });
      pen.fillRect(from, top, Math.max(1, to - from), height);
      pen.globalAlpha = 1;
      // Of neighbouring rows with one reason, only the first says it.
      const said = byRow[row - 1]?.some((above) => above.why === why && above.onset < end && onset < above.end);
      if (said || height < 14 || to - from < 20) continue;
      const width = pen.measureText(why).width + 4;
      if (to - from < width) continue;
      Object.assign(pen, { fillStyle: colours.paper, globalAlpha: 0.75 });
      pen.fillRect(from, top, width, 11);
      Object.assign(pen, { fillStyle: colours.ink, globalAlpha: 1 });
      pen.fillText(why, from + 2, top + 6);
    }
  }

  /**
   * @param {{onset: number, duration: number}} times
   * @param {string[]} rows their labels; none means all channels
   */
  markArtefact(times, rows) {
    // The reference is in every row, and is not what the user means.
    const referential = ["cz", "ears"].includes(this.pane.settings.montage);
    this.mark(this.pane.session.view.texts.artefact, times, referential ? rows.map((label) => label.split("-")[0]) : rows);
  }

  /**
   * @param {string} text
   * @param {{onset: number, duration: number}} times
   * @param {string[]} channels
   */
  mark(text, times, channels) {
    const { session, facts } = this.pane;
    session.marks.editor.commit();
    session.showTab("marks");
    session.marks.save(() => ({ recording: facts.id, after: { ...times, text, seizure: false, channels } }));
  }

  /**
   * What can be done about a stretch: a sentence, and each button's text and deed.
   * @param {Stretch} stretch
   * @returns {[string, Record<string, () => void>]}
   */
  choices({ row, onset, end, why, channels }) {
    const { session, facts, described } = this.pane;
    const labels = channels.map((index) => described.electrodes.find((/** @type {{index: number}} */ each) => each.index === index).label);
    const named = labels.join(", ");
    if (why === "bad channel") return [`Bad channel: ${named}.`, { "See why, or keep it": () => session.showTab("channels") }];
    const what = `${why[0].toUpperCase()}${why.slice(1)} on ${named}, ${this.pane.write(onset, 2)} to ${this.pane.write(end, 2)}.`;
    if (why === "marked") {
      // The click has chosen the shortest mark there, which may be another one.
      const chosen = session.marks.chosenIn(this.pane);
      const masks = this.maskingIds.has(chosen?.id) && chosen.text !== session.view.texts.keep;
      const here = masks && (!chosen.channels.length || fe.traces.rowsOf(chosen, this.pane.page.rows).includes(row));
      return here ? [what, { "Delete the mark": () => session.marks.edit(null) }] : [`${what} Delete its mark under Marks.`, {}];
    }
    if (!Masks.FOUND_BY_RULE.includes(why)) return [`${what} There is no signal to take back.`, {}];
    const times = { onset, duration: Math.min(end, facts.span) - onset };
    const { keep } = session.view.texts;
    return [what, { [keep]: () => this.mark(keep, times, labels), "Keep all channels here": () => this.mark(keep, times, []) }];
  }

  /** @param {{x: number, y: number, row: number, t: number}} place of a click */
  offerAt(place) {
    const stretch = this.at(place);
    this.withdraw();
    if (!stretch || !this.pane.described) return;
    const [sentence, deeds] = this.choices(stretch);
    const buttons = Object.entries(deeds).map(([text, onclick]) => fe.element("button", { className: "button", onclick }, text));
    const properties = { className: "mask-offer", role: "group", "aria-label": "Masked stretch", onclick: () => this.withdraw() };
    const offer = fe.element("div", properties, fe.element("p", {}, sentence), ...buttons);
    const { stage } = this.pane;
    stage.append(offer);
    const below = place.y + 14 + offer.offsetHeight < stage.clientHeight;
    offer.style.left = `${fe.clamp(place.x - 20, 0, stage.clientWidth - offer.offsetWidth - 16)}px`;
    offer.style.top = `${below ? place.y + 14 : place.y - 14 - offer.offsetHeight}px`;
    this.offer = offer;
  }

  withdraw() {
    this.offer?.remove();
    this.offer = null;
  }
};
