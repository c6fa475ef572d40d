// The side panel of the channels.
"use strict";

fe.Channels = class Channels {
  constructor(session) {
    this.session = session;
  }

  render() {
    const { session } = this;
    const { pane, settings } = session;
    if (session.tab !== "channels" || !pane?.described) return;
    session.findings.render();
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
      pane.masks.reload();
      pane.show();
      pane.overview.load(true);
    }
  }
};
