// The types of mark: their palette, their colours, and the filter of the list.
"use strict";

/** @typedef {{type: string, text: string, onset: number, duration: number}} TypedMark */

fe.Palette = class Palette {
  /** In the light scheme and in the dark one. @type {Record<string, string[]>} */
  static COLOURS = {
    seizure: ["213,94,0", "240,130,50"],
    spike: ["160,50,170", "220,140,235"],
    artefact: ["0,140,100", "60,200,155"],
    note: ["0,114,178", "86,180,233"],
    reviewed: ["100,110,125", "152,162,179"],
    rejected: ["140,110,90", "180,155,135"],
  };
  static OWN_COLOURS = [["200,30,90", "255,120,160"], ["110,125,0", "190,205,70"], ["0,135,145", "70,205,215"], ["90,70,200", "165,150,255"]];
  static OFFERED = ["seizure", "spike", "artefact", "note", "reviewed"];
  /** The user's own types in the whole library, oldest first. @type {string[]} */
  static own = [];

  /** As "r,g,b". @param {string} type */
  static colour(type) {
    const own = Palette.OWN_COLOURS[Math.max(0, Palette.own.indexOf(type)) % Palette.OWN_COLOURS.length];
    const pair = Object.hasOwn(Palette.COLOURS, type) ? Palette.COLOURS[type] : own;
    return pair[+(document.documentElement.dataset.mantineColorScheme === "dark")];
  }

  /** @param {string} type */
  static title(type) {
    return Object.hasOwn(Palette.COLOURS, type) ? type[0].toUpperCase() + type.slice(1) : type;
  }

  /** @param {any} marks */
  constructor(marks) {
    this.marks = marks;
    this.next = ""; // the type of new marks; without one, their label decides, but never for a seizure
    this.naming = fe.element("input", { className: "field", placeholder: "+ your own", maxLength: 40, "aria-label": "Name of a new type" });
    this.naming.onkeydown = ({ key }) => key === "Enter" && this.addOwn();
    this.caption = fe.element("p", { className: "muted" });
    this.buttons = fe.element("div", { className: "types", role: "group", "aria-label": "Type of mark" });
    this.filter = fe.element("select", { className: "choice", "aria-label": "Show marks of one type" });
    this.filter.onchange = () => {
      this.filter.blur();
      marks.renderList();
    };
    document.getElementById("mark-types")?.replaceChildren(this.caption, this.buttons);
    document.getElementById("mark-filter")?.replaceChildren(this.filter);
  }

  get offered() {
    return [...Palette.OFFERED, ...Palette.own];
  }

  /** @param {string[]} types of the user's own, as the library has them */
  learn(types) {
    Palette.own = [...new Set([...Palette.own, ...types])];
  }

  /** The label that a mark has until someone gives it another. @param {string} type */
  label(type) {
    const { texts } = this.marks.session.view;
    return ["reviewed", "rejected"].includes(type) ? texts[type] : Palette.title(type || "note");
  }

  /** The chosen mark, if it is on the page: a key must not change what nobody sees. @returns {TypedMark | undefined} */
  get target() {
    const { pane, settings } = this.marks.session;
    const mark = this.marks.chosenIn(pane);
    return mark && mark.onset < pane.start + settings.seconds && mark.onset + mark.duration >= pane.start ? mark : undefined;
  }

  /** For the chosen mark, or else for the next one. @param {string | undefined} type */
  choose(type) {
    if (!type) return;
    const { marks, target } = this;
    marks.editor.commit();
    if (!target || type !== "seizure") this.next = type;
    if (!target) return marks.session.useTool("mark");
    /** @param {TypedMark} mark */
    const unnamed = (mark) => [this.label(mark.type), marks.session.view.texts.keep].includes(mark.text);
    marks.edit((/** @type {TypedMark} */ mark) => ({ kind: type, seizure: type === "seizure", text: unnamed(mark) ? this.label(type) : mark.text }));
  }

  /** What a new mark is. "Seizure" holds for one mark, so that a stray drag never makes another. @param {string} text */
  take(text) {
    const kind = this.next;
    if (kind === "seizure") this.next = "";
    return { kind, seizure: kind === "seizure", text: text.trim() || this.label(kind) };
  }

  addOwn() {
    const name = this.naming.value.trim();
    if (!name) return;
    const known = [...Object.keys(Palette.COLOURS), ...Palette.own].find((type) => type.toLowerCase() === name.toLowerCase());
    if (!known) this.learn([name]);
    this.naming.value = "";
    this.naming.blur();
    this.choose(known ?? name);
  }

  /** Builds the buttons again only for other types, so that a click or the focus is never lost. */
  render() {
    const { offered, target, buttons } = this;
    if (buttons.dataset.types !== JSON.stringify(offered)) {
      buttons.dataset.types = JSON.stringify(offered);
      const made = offered.map((type, n) =>
        fe.element("button", { className: "type", value: type, onclick: () => this.choose(type) }, n < 9 && fe.element("kbd", { "aria-hidden": true }, n + 1), Palette.title(type)),
      );
      buttons.replaceChildren(...made, this.naming);
    }
    this.caption.textContent = target ? "Type of the chosen mark" : "Type of the next mark";
    for (const button of buttons.querySelectorAll("button")) {
      button.style.setProperty("--type", Palette.colour(button.value));
      button.setAttribute("aria-pressed", String(button.value === (target?.type ?? (this.next || "note"))));
    }
  }

  /** @param {TypedMark[]} marks */
  renderFilter(marks) {
    const { value } = this.filter;
    const types = [...new Set([...this.offered, ...marks.map(({ type }) => type)])];
    const counted = types.map((type) => ({ type, n: marks.filter((mark) => mark.type === type).length }));
    const options = counted.filter(({ type, n }) => n || type === value).map(({ type, n }) => fe.element("option", { value: type }, `${Palette.title(type)} (${n})`));
    this.filter.replaceChildren(fe.element("option", { value: "" }, "All types"), ...options);
    this.filter.value = value;
  }
};
