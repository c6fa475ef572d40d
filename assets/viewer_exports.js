// The side panel that saves marks, clips and pictures.
"use strict";

fe.Exports = class Exports {
  static FOOT = 24; // pixels under a picture, for the line that says how it was drawn

  constructor(session) {
    this.session = session;
  }

  async download(path) {
    try {
      const response = await fe.request(`${this.session.pane.path}/${path}`);
      const header = response.headers.get("Content-Disposition");
      const encoded = /filename\*=UTF-8''([^;]+)/.exec(header);
      fe.saving.save(await response.blob(), encoded ? decodeURIComponent(encoded[1]) : /filename="?([^";]+)/.exec(header)[1]);
      this.session.say("");
    } catch (error) {
      this.session.say(error.message);
    }
  }

  chosen(setting) {
    return document.querySelector(`[data-setting=${setting}]`).selectedOptions[0].text;
  }

  page() {
    const { pane, settings } = this.session;
    const facts = [...["montage", "highpass", "lowpass", "notch"].map(this.chosen), settings.flip ? "positive up" : "negative up", pane.page.masks.length && "shaded: masked by cleaning", pane.notice.textContent];
    return { name: `page_${pane.start}s`, facts, canvas: pane.canvas, paint: (pen) => fe.traces.paint(pane.canvas, pane.page, pane.marks, null, pen) };
  }

  overview() {
    const { overview } = this.session.pane;
    if (!overview.canvas.clientHeight) throw new Error("The overview is hidden. Show it, then save it.");
    if (!overview.whole) throw new Error("The overview is not complete. Save it once its job has finished.");
    const trend = `${this.chosen("trend")}, ${this.session.settings.map ? "as a map" : "as a mean"}, ${this.chosen("window")}`;
    return { name: "overview", facts: [trend], canvas: overview.canvas, paint: (pen) => overview.paintBackdrop(overview.frame(pen)) };
  }

  /** `what` is "page" or "overview". */
  async picture(what, format) {
    try {
      const { name, facts, canvas, paint } = this[what]();
      const { simulated } = this.session.pane.facts;
      const [width, height, colours] = [canvas.clientWidth, canvas.clientHeight + Exports.FOOT, fe.palette()];
      const pen = new fe.SvgPen(width, height, canvas.getContext("2d"));
      pen.fillStyle = colours.paper;
      pen.fillRect(0, 0, width, height);
      paint(pen);
      Object.assign(pen, { fillStyle: colours.muted, textAlign: "left" });
      pen.fillText([simulated && "Simulated data", ...facts].filter(Boolean).join(" · "), fe.traces.MARGIN.left, height - 14);
      fe.saving.save(format === "svg" ? pen.blob() : await pen.png(), `${simulated ? "simulated_" : ""}${name}.${format}`);
      this.session.say("");
    } catch (error) {
      this.session.say(error.message);
    }
  }

  /** What the user has typed or ticked stays, unless a new stretch was `measured`. */
  render(measured = false) {
    const { pane, marks, settings, tab } = this.session;
    if (tab !== "export" || measured || pane !== this.pane) this.touched = false;
    if (tab !== "export" || this.touched) return;
    this.pane = pane;
    document.getElementById("export-panel").oninput = () => (this.touched = true);
    const button = (text, onclick) => fe.element("button", { className: "button", onclick }, text);
    const marksAs = (text) => button(text, () => this.download(`marks.${text.split(" ").at(-1).toLowerCase()}`));
    const pictures = (what) => {
      const save = (format) => Object.assign(button(format, () => this.picture(what.toLowerCase(), format.toLowerCase())), { ariaLabel: `${what} as ${format}` });
      return [fe.element("h3", {}, `${what} as a picture`), fe.element("div", { className: "row" }, save("SVG"), save("PNG"))];
    };
    const mark = marks.chosenIn(pane);
    const page = [pane.start, Math.min(pane.start + settings.seconds, pane.facts.span)];
    const range = pane.pointer.measured ?? (mark?.duration ? [mark.onset, mark.onset + mark.duration] : page);
    const [from, to] = range.map((t) => fe.element("input", { className: "field", value: pane.write(t, 3) }));
    const all = fe.element("input", { type: "checkbox" });
    const clip = () => this.download(`clip.edf?${new URLSearchParams({ start: pane.read(from.value), stop: pane.read(to.value), marks: all.checked ? "all" : "seizures" })}`);
    document.getElementById("export-panel").replaceChildren(
      fe.element("h3", {}, "Marks"),
      fe.element("div", { className: "row" }, ...["CSV", "Parquet", "BIDS / SzCORE TSV"].map(marksAs)),
      pane.overview.asked.candidates ? button("Candidates as TSV", () => this.download("candidates.tsv")) : "",
      fe.element("h3", {}, "Clip"),
      fe.element("p", { className: "muted" }, "All channels as recorded, with the seizures. No name, no date."),
      fe.element("div", { className: "fields" }, fe.element("label", { className: "text" }, "From", from), fe.element("label", { className: "text" }, "To", to)),
      fe.element("label", { className: "checkbox" }, fe.element("span", {}, "With the text of all marks, which may name the patient"), all),
      button("Clip as EDF+", clip),
      ...pictures("Page"),
      ...pictures("Overview"),
    );
  }
};
