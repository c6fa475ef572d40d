// The marks: their list, their editor, saving at once, and undo.
"use strict";

fe.Marks = class Marks {
  static LISTED = 300;
  static LABELS = ["Seizure", "Spike", "Sharp wave", "Artefact", "Eyes open", "Eyes closed"];

  constructor(session) {
    Object.assign(this, { session, done: [], saving: Promise.resolve(), unsaved: 0 });
    // What the next drag makes: the last mark that was edited sets it.
    Object.assign(this, { text: "Seizure", seizure: true, onSomeChannels: false });
    this.search = fe.element("input", { type: "search", placeholder: "Search", className: "field", "aria-label": "Search marks" });
    this.search.oninput = () => this.renderList();
    document.getElementById("mark-search").replaceChildren(this.search);
    this.otherTabs = new BroadcastChannel("marks");
    this.otherTabs.onmessage = () => this.load();
    this.renderEditor();
  }

  close() {
    this.otherTabs.close();
  }

  async load() {
    for (const id of new Set(this.session.panes.map((pane) => pane.facts.id))) {
      const reply = await fe.json(`recordings/${id}/marks`).catch((error) => this.session.say(error.message));
      if (reply) this.took(id, reply.marks);
    }
  }

  took(recording, marks) {
    if (!this.session.open) return;
    for (const pane of this.session.panes.filter(({ facts }) => facts.id === recording)) {
      pane.marks = marks;
      pane.overview.redraw();
      pane.paint();
    }
    this.render();
  }

  chosenIn(pane) {
    return pane.marks.find((mark) => mark.id === this.chosenId);
  }

  choose(mark) {
    this.chosenId = mark?.id;
    if (mark) this.session.showTab("marks");
    this.session.panes.forEach((pane) => pane.paint());
    this.render();
  }

  /** The shortest mark at a time, or none. */
  chooseAt(pane, t, slack) {
    const there = pane.marks.filter((mark) => mark.onset - slack <= t && t <= mark.onset + mark.duration + slack);
    this.choose(there.sort((a, b) => a.duration - b.duration)[0]);
  }

  /** Changes go out in order. `make` gives {recording, before, after} once those before are in. */
  save(make, undoing = false) {
    this.unsaved += 1;
    const send = async () => {
      const change = make();
      if (!change) return;
      const { recording, before, after } = change;
      const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify({ before, after }) };
      try {
        const { id, marks } = await fe.json(`recordings/${recording}/marks`, options);
        const stored = marks.find((mark) => mark.id === id);
        if (!undoing) this.done.push({ recording, before: stored, after: before });
        // A mark that undo brings back has a new id, and earlier steps must follow it.
        else if (!before) for (const step of this.done) for (const mark of [step.before, step.after]) if (mark?.id === after.id) mark.id = id;
        this.chosenId = stored?.id;
        this.session.say("");
        this.took(recording, structuredClone(marks));
        if (this.session.open) this.otherTabs.postMessage("changed");
      } catch (error) {
        this.session.say(error.message);
        await this.load();
      }
    };
    this.saving = this.saving.then(send).finally(() => (this.unsaved -= 1));
  }

  add(pane, times, rows) {
    const after = { ...times, text: this.text, seizure: this.seizure, channels: this.onSomeChannels ? rows : [] };
    this.session.showTab("marks");
    this.save(() => ({ recording: pane.facts.id, after }));
  }

  /** Change the chosen mark, or with null delete it. */
  edit(changes) {
    const [pane, id] = [this.session.pane, this.chosenId];
    this.save(() => {
      const before = pane.marks.find((mark) => mark.id === id);
      return before && { recording: pane.facts.id, before, after: changes && { ...before, ...changes, source: "user" } };
    });
  }

  undo() {
    this.save(() => this.done.pop(), true);
  }

  /** The marks that the search leaves. Next and previous step through these. */
  get found() {
    const words = this.search.value.trim().toLowerCase();
    return this.session.pane.marks.filter((mark) => `${mark.text} ${mark.channels.join(" ")}`.toLowerCase().includes(words));
  }

  jumpTo(mark) {
    this.session.goTo(this.session.pageBefore(mark.onset));
    this.jumped = { id: mark.id, start: this.session.pane.start };
    this.choose(mark);
  }

  step(by) {
    const { found, jumped } = this;
    const { start } = this.session.pane;
    const at = jumped?.start === start ? found.findIndex((mark) => mark.id === jumped.id) : -1;
    const fromHere = by > 0 ? found.find((mark) => mark.onset >= start) : found.findLast((mark) => mark.onset < start);
    const mark = at < 0 ? fromHere : found[at + by];
    if (mark) this.jumpTo(mark);
  }

  render() {
    this.renderEditor();
    this.renderList();
  }

  renderList() {
    const { pane } = this.session;
    const { found } = this;
    const listed = found.filter((mark, n) => n < Marks.LISTED || mark.seizure || mark.id === this.chosenId);
    const items = listed.map((mark) => {
      const facts = [pane.write(mark.onset), mark.duration && `${+mark.duration.toFixed(2)} s`, mark.channels.join(" ")];
      const properties = { className: `mark${mark.seizure ? " seizure" : ""}`, "aria-current": mark.id === this.chosenId, onclick: () => this.jumpTo(mark) };
      return fe.element("button", properties, fe.element("span", {}, mark.text || "(no text)"), fe.element("small", {}, facts.filter(Boolean).join(" · ")));
    });
    const none = pane.marks.length ? "No mark matches." : "No marks yet. Choose Mark above, and drag over the traces.";
    const remark = found.length > listed.length ? `${found.length - listed.length} more: search to narrow them.` : found.length ? "" : none;
    document.getElementById("mark-list").replaceChildren(...items, fe.element("p", { className: "muted" }, remark));
    document.querySelector("[data-command=undo]").disabled = !this.done.length;
    document.querySelector("[data-command=remove]").disabled = !this.chosenIn(pane);
  }

  /** The chosen mark's fields, or in the Mark tool those of the next mark. */
  renderEditor() {
    const { pane, tool } = this.session;
    const mark = pane && this.chosenIn(pane);
    const holder = document.getElementById("mark-editor");
    const focused = holder.contains(document.activeElement) && document.activeElement;
    const typed = focused && focused.type === "text" && focused.value !== focused.defaultValue && focused.value;
    const fields = [];
    const field = (name, label, value, apply) => {
      const type = typeof value === "boolean" ? "checkbox" : "text";
      const input = fe.element("input", { name, type, autocomplete: "off", ...(type === "text" ? { defaultValue: value, className: "field" } : { checked: value }) });
      input.onchange = () => {
        input.defaultValue = input.value;
        apply(type === "text" ? input.value : input.checked);
      };
      fields.push(fe.element("label", { className: `${type} ${name}` }, fe.element("span", {}, label), input));
      return input;
    };
    const set = (changes) => {
      Object.assign(this, changes);
      if (mark) this.edit(changes);
      else this.renderEditor();
    };
    const retime = (onset, end) => {
      if (Number.isNaN(onset + end)) return this.session.say("That is no time. Give seconds or h:mm:ss.");
      this.edit({ onset: +onset.toFixed(6), duration: +(end - onset).toFixed(6) });
    };
    if (mark || tool === "mark") {
      const { text, seizure } = mark ?? this;
      const known = (value) => pane.marks.find((other) => other.text === value && other !== mark)?.seizure;
      const isSeizure = (value) => known(value) ?? (/^(\w+ )?(seizure|sz)\b/i.test(value) && !/^(no|not|non|pre|post)\b/i.test(value));
      field("text", mark ? "Label" : "Label of the next mark", text, (value) => set({ text: value, seizure: isSeizure(value) })).setAttribute("list", "mark-labels");
      const labels = new Set([...Marks.LABELS, ...pane.marks.slice(0, Marks.LISTED).map((other) => other.text)]);
      fields.push(fe.element("datalist", { id: "mark-labels" }, ...[...labels].map((value) => fe.element("option", { value }))));
      if (mark) {
        const end = mark.onset + mark.duration;
        field("onset", "Onset", pane.write(mark.onset, 3), (value) => retime(pane.read(value), end));
        field("end", "End", pane.write(end, 3), (value) => retime(mark.onset, pane.read(value)));
        const split = (value) => value.split(",").map((label) => label.trim()).filter(Boolean);
        field("channels", "Channels", mark.channels.join(", "), (value) => this.edit({ channels: split(value) })).placeholder = "all";
      }
      field("seizure", "Counts as a seizure", seizure, (value) => set({ seizure: value }));
      if (tool === "mark") field("some", "Mark only the rows dragged over", this.onSomeChannels, (value) => (this.onSomeChannels = value));
    }
    // Taking a focused field away would fire its change, with half of what was to be typed.
    if (focused) focused.onchange = null;
    holder.replaceChildren(...fields);
    const again = focused && holder.querySelector(`[name=${focused.name}]`);
    again?.focus?.();
    if (again && typed) {
      again.value = typed;
      again.onblur = () => again.value !== again.defaultValue && again.onchange?.();
    }
  }
};
