// The fields of the chosen mark, and of the next one. They are updated in place, so typing is safe.
"use strict";

fe.MarkEditor = class MarkEditor {
  static LABELS = ["Sharp wave", "Not an artefact", "Eyes open", "Eyes closed"];

  constructor(marks) {
    Object.assign(this, { marks, session: marks.session });
    this.labels = fe.element("datalist", { id: "mark-labels" });
    this.next = this.form("New marks", {
      text: ["Label of new marks"],
      some: ["Mark only the rows dragged over"],
    });
    this.next.inputs.text.placeholder = "as their type";
    const split = (text) => text.split(",").map((label) => label.trim()).filter(Boolean);
    this.chosen = this.form("Chosen mark", {
      text: ["Label", (text) => this.change(() => ({ text }))],
      onset: ["Onset", (text) => this.retime(text, (t, mark) => [t, mark.onset + mark.duration])],
      end: ["End", (text) => this.retime(text, (t, mark) => [mark.onset, t])],
      channels: ["Channels", (text) => this.change(() => ({ channels: split(text) }))],
    });
    this.chosen.inputs.channels.placeholder = "all";
    document.getElementById("mark-editor").replaceChildren(this.next.root, this.chosen.root, this.labels);
  }

  form(title, fields) {
    const inputs = {};
    const labelled = Object.entries(fields).map(([name, [label, apply]]) => {
      const type = name === "some" ? "checkbox" : "text";
      const input = (inputs[name] = fe.element("input", { type, autocomplete: "off", className: type === "text" ? "field" : "" }));
      if (name === "text") input.setAttribute("list", "mark-labels");
      input.oninput = () => (input.typed = true);
      input.onchange = () => {
        input.typed = false;
        apply?.(input.value);
      };
      return fe.element("label", { className: `${type} ${name}` }, fe.element("span", {}, label), input);
    });
    return { inputs, root: fe.element("div", { className: "mark-form", hidden: true, role: "group", "aria-label": title }, ...labelled) };
  }

  get newLabel() {
    return this.next.inputs.text.value;
  }

  get onSomeChannels() {
    return this.next.inputs.some.checked;
  }

  /** Save what is half typed, while the fields still belong to the mark that they show. */
  commit() {
    if (document.activeElement?.closest("#mark-editor")) document.activeElement.blur();
  }

  change(make) {
    if (this.shown) this.marks.edit(make, this.shown.pane, this.shown.id);
  }

  retime(text, edges) {
    const t = this.shown.pane.read(text);
    if (Number.isNaN(t)) return this.session.say("That is no time. Give seconds or h:mm:ss.");
    this.change((mark) => {
      const [onset, end] = edges(t, mark);
      return { onset: +onset.toFixed(6), duration: +(end - onset).toFixed(6) };
    });
  }

  render() {
    const { pane, tool } = this.session;
    const mark = this.marks.chosenIn(pane);
    this.next.root.hidden = tool !== "mark";
    this.chosen.root.hidden = !mark;
    this.shown = mark && { pane, id: mark.id };
    const labels = new Set([...MarkEditor.LABELS, ...pane.marks.slice(0, fe.Marks.LISTED).map(({ text }) => text)]);
    this.labels.replaceChildren(...[...labels].map((value) => fe.element("option", { value })));
    if (!mark) return;
    const [onset, end] = [mark.onset, mark.onset + mark.duration].map((t) => pane.write(t, 3));
    for (const [name, value] of Object.entries({ text: mark.text, onset, end, channels: mark.channels.join(", ") })) {
      const input = this.chosen.inputs[name];
      if (input.value !== value && !(input.typed && input === document.activeElement)) input.value = value;
    }
  }
};
