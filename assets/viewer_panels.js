// The side panels other than the marks: channels, unusual windows and exports.
"use strict";

fe.Channels = class Channels {
  constructor(session) {
    this.session = session;
  }

  render() {
    const { session } = this;
    const { pane, settings } = session;
    if (session.tab !== "channels" || !pane?.described) return;
    const rows = pane.orderedRows;
    const small = (text, title, onclick) => fe.element("button", { className: "small", title, "aria-label": title, onclick }, text);
    const move = (from, to) => {
      const sequence = rows.map((row) => row.key);
      sequence.splice(fe.clamp(to, 0, rows.length - 1), 0, ...sequence.splice(from, 1));
      session.set({ sequence });
    };
    const items = rows.map((row, n) => {
      const hide = settings.hide.filter((key) => key !== row.key);
      const shown = fe.element("input", { type: "checkbox", checked: !settings.hide.includes(row.key), "aria-label": `Show ${row.key}` });
      shown.onchange = () => session.set({ hide: shown.checked ? hide : [...hide, row.key] });
      const gain = pane.gainOf(row);
      const step = (by) => () => {
        const gains = { ...settings.gains, [row.key]: fe.viewer.stepGain(gain, by) };
        if (row.eeg && gains[row.key] === settings.gain) delete gains[row.key];
        session.set({ gains });
      };
      const item = fe.element(
        "div",
        { className: "channel", draggable: true },
        fe.element("label", {}, shown, fe.element("span", { title: row.key }, row.key)),
        small("−", `Smaller ${row.key}`, step(1)),
        fe.element("output", { title: `${row.unit}/mm`, className: row.key in settings.gains ? "own" : "" }, gain),
        small("+", `Larger ${row.key}`, step(-1)),
        small("↑", `Move ${row.key} up`, () => move(n, n - 1)),
        small("↓", `Move ${row.key} down`, () => move(n, n + 1)),
      );
      item.ondragstart = () => (this.dragged = n);
      item.ondragover = (event) => event.preventDefault();
      item.ondrop = () => move(this.dragged, n);
      return item;
    });
    const chips = pane.described.electrodes.map(({ index, label, bad }) =>
      fe.element("button", { className: "chip", "aria-pressed": bad, "aria-label": `${label} is bad`, onclick: () => this.markBad(index, !bad) }, label),
    );
    const reset = fe.element("button", { className: "button", onclick: () => session.set({ hide: [], sequence: [], gains: {} }) }, "Reset");
    const none = fe.element("button", { className: "button", onclick: () => session.set({ hide: rows.map((row) => row.key) }) }, "Hide all");
    const focused = document.activeElement?.getAttribute("aria-label");
    const list = document.getElementById("channel-list");
    list.replaceChildren(
      ...items,
      fe.element("div", { className: "row" }, reset, none),
      fe.element("h3", {}, "Bad channels"),
      fe.element("p", { className: "muted" }, "They stay out of the average and of this subject's features."),
      fe.element("div", { className: "row" }, ...chips),
    );
    if (focused) list.querySelector(`[aria-label="${CSS.escape(focused)}"]`)?.focus();
  }

  async markBad(index, bad) {
    const { session } = this;
    const body = new URLSearchParams({ index, bad });
    await fe.request(`${session.pane.path}/bad`, { method: "POST", body }).catch((error) => session.say(error.message));
    for (const pane of session.panes) {
      pane.forgetRows();
      pane.show();
      pane.overview.load(true);
    }
  }
};

fe.Unusual = class Unusual {
  constructor(session) {
    Object.assign(this, { session, at: -1 });
  }

  get reply() {
    return this.session.pane.overview.replies.unusual;
  }

  step(by) {
    this.session.showTab("unusual");
    if (this.reply?.windows) this.goTo(fe.clamp(this.at + by, 0, this.reply.windows.length - 1));
    else this.wanted = true;
  }

  goTo(at) {
    this.at = at;
    this.session.goTo(this.reply.windows[at].start);
    this.render();
  }

  render() {
    const { reply, session } = this;
    if (reply?.windows && this.wanted) {
      this.wanted = false;
      return this.goTo(0);
    }
    const items = (reply?.windows ?? []).map(({ start, end, score }, n) =>
      fe.element(
        "button",
        { className: "mark plain", "aria-current": n === this.at, onclick: () => this.goTo(n) },
        fe.element("span", {}, `${n + 1}. ${session.pane.write(start)} – ${session.pane.write(end)}`),
        fe.element("small", {}, `${score.toFixed(1)} robust SDs from the median`),
      ),
    );
    const remark = fe.element("p", { className: "caution" }, reply?.problem ?? (items.length ? "" : "Computing…"));
    document.getElementById("unusual-list").replaceChildren(...items, remark);
  }
};

fe.Exports = class Exports {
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

  /** How the page was drawn. */
  get caption() {
    const { pane, settings } = this.session;
    const chosen = (name) => document.querySelector(`[data-setting=${name}]`).selectedOptions[0].text;
    const facts = [pane.facts.simulated && "Simulated data", ...["montage", "highpass", "lowpass", "notch"].map(chosen), settings.flip ? "positive up" : "negative up"];
    return [...facts, pane.notice.textContent].filter(Boolean).join(" · ");
  }

  fileName(ending) {
    const { facts, start } = this.session.pane;
    return `${facts.simulated ? "simulated_" : ""}page_${start}s.${ending}`;
  }

  drawing() {
    const { pane } = this.session;
    const { clientWidth: width, clientHeight: height } = pane.canvas;
    const [pen, colours] = [new fe.SvgPen(width, height + 24, pane.canvas.getContext("2d")), fe.palette()];
    pen.fillStyle = colours.paper;
    pen.fillRect(0, 0, width, height + 24);
    fe.traces.paint(pane.canvas, pane.page, pane.marks, null, pen);
    Object.assign(pen, { fillStyle: colours.muted, textAlign: "left" });
    pen.fillText(this.caption, fe.traces.MARGIN.left, height + 10);
    fe.saving.save(pen.blob(), this.fileName("svg"));
  }

  picture() {
    const { pane } = this.session;
    const { canvas } = pane;
    const strip = Math.round(24 * devicePixelRatio);
    const whole = fe.element("canvas", { width: canvas.width, height: canvas.height + strip });
    const [pen, colours] = [whole.getContext("2d"), fe.palette()];
    pen.fillStyle = colours.paper;
    pen.fillRect(0, 0, whole.width, whole.height);
    pen.drawImage(canvas, 0, 0);
    Object.assign(pen, { fillStyle: colours.muted, font: `${12 * devicePixelRatio}px sans-serif` });
    pen.fillText(this.caption, fe.traces.MARGIN.left * devicePixelRatio, canvas.height + strip / 2);
    whole.toBlob((blob) => fe.saving.save(blob, this.fileName("png")));
  }

  /** What the user has typed or ticked stays, unless a new stretch was `measured`. */
  render(measured = false) {
    const { pane, marks, settings, tab } = this.session;
    if (tab !== "export" || measured || pane !== this.pane) this.touched = false;
    if (tab !== "export" || this.touched) return;
    this.pane = pane;
    document.getElementById("export-panel").oninput = () => (this.touched = true);
    const button = (text, onclick) => fe.element("button", { className: "button", onclick }, text);
    const mark = marks.chosenIn(pane);
    const page = [pane.start, Math.min(pane.start + settings.seconds, pane.facts.span)];
    const range = pane.pointer.measured ?? (mark?.duration ? [mark.onset, mark.onset + mark.duration] : page);
    const [from, to] = range.map((t) => fe.element("input", { className: "field", value: pane.write(t, 3) }));
    const all = fe.element("input", { type: "checkbox" });
    const clip = () => this.download(`clip.edf?${new URLSearchParams({ start: pane.read(from.value), stop: pane.read(to.value), marks: all.checked ? "all" : "seizures" })}`);
    document.getElementById("export-panel").replaceChildren(
      fe.element("h3", {}, "Marks"),
      fe.element("div", { className: "row" }, button("BIDS / SzCORE TSV", () => this.download("marks.tsv")), button("CSV", () => this.download("marks.csv"))),
      fe.element("h3", {}, "Clip"),
      fe.element("p", { className: "muted" }, "All channels as recorded, with the seizures. No name, no date."),
      fe.element("div", { className: "fields" }, fe.element("label", { className: "text" }, "From", from), fe.element("label", { className: "text" }, "To", to)),
      fe.element("label", { className: "checkbox" }, fe.element("span", {}, "With the text of all marks, which may name the patient"), all),
      button("Clip as EDF+", clip),
      fe.element("h3", {}, "Picture"),
      fe.element("div", { className: "row" }, button("Page as PNG", () => this.picture()), button("Page as SVG", () => this.drawing())),
    );
  }
};
