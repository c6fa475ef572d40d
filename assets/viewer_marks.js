// The marks: their list, their editor, saving at once, and undo.
"use strict";

fe.Marks = class Marks {
  static LISTED = 300;
  // The steps that undo takes back. They outlive a change of recording or of page.
  static done = [];

  constructor(session) {
    Object.assign(this, { session, saving: Promise.resolve(), unsaved: 0 });
    this.editor = new fe.MarkEditor(this);
    this.palette = new fe.Palette(this);
    this.reviewed = fe.element("input", { type: "checkbox", onchange: () => this.review(this.reviewed.checked) });
    document.getElementById("mark-reviewed").replaceChildren(fe.element("label", { className: "checkbox" }, "All reviewed: every seizure is marked", this.reviewed));
    this.search = fe.element("input", { type: "search", placeholder: "Search", className: "field", "aria-label": "Search marks" });
    this.search.oninput = () => this.renderList();
    document.getElementById("mark-search").replaceChildren(this.search);
    this.otherTabs = new BroadcastChannel("marks");
    this.otherTabs.onmessage = () => this.load();
  }

  close() {
    this.otherTabs.close();
  }

  async load() {
    for (const id of new Set(this.session.panes.map((pane) => pane.facts.id))) {
      const reply = await fe.json(`recordings/${id}/marks`).catch((error) => this.session.say(error.message));
      if (reply) this.took(id, reply);
    }
  }

  took(recording, { marks, masking, reviewed, types }) {
    if (!this.session.open) return;
    this.palette.learn(types);
    for (const pane of this.session.panes.filter(({ facts }) => facts.id === recording)) {
      if (JSON.stringify([marks, reviewed]) !== JSON.stringify([pane.marks, pane.reviewed])) pane.overview.searchAgain();
      Object.assign(pane, { marks, reviewed });
      pane.masks.marksAre(masking);
      pane.overview.redraw();
      pane.paint();
    }
    this.render();
    this.session.candidates.render();
  }

  chosenIn(pane) {
    return pane.marks.find((mark) => mark.id === this.chosenId);
  }

  choose(mark) {
    this.editor.commit();
    this.chosenId = mark?.id;
    if (mark) this.session.showTab("marks");
    this.session.panes.forEach((pane) => pane.paint());
    this.render();
  }

  /** The shortest mark at a time, or none. */
  chooseAt(pane, t, slack) {
    const there = pane.marks.filter((mark) => mark.type !== "reviewed" && mark.onset - slack <= t && t <= mark.onset + mark.duration + slack);
    this.choose(there.sort((a, b) => a.duration - b.duration)[0]);
  }

  /** Changes go out in order. `make` gives {recording, before, after} or {recording, reviewed} once those before are in. */
  save(make, undoing = false) {
    this.unsaved += 1;
    const send = async () => {
      const change = make();
      if (!change) return;
      const { recording, before, after, reviewed } = change;
      const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify({ before, after, reviewed }) };
      try {
        const reply = await fe.json(`recordings/${recording}/marks`, options);
        const stored = reply.marks.find((mark) => mark.id === reply.id);
        if (!undoing) Marks.done.push(before || after ? { recording, before: stored, after: before } : { recording, reviewed: !reviewed });
        // A mark that undo brings back has a new id, and earlier steps must follow it.
        else if (after && !before) for (const step of Marks.done) for (const mark of [step.before, step.after]) if (mark?.id === after.id) mark.id = reply.id;
        if (!before || undoing) this.chosenId = stored?.id;
        const told = change.told ?? Marks.told(before, stored, reply.sounds_ictal);
        this.session.say(told && !undoing ? `${told} Ctrl+Z undoes that.` : "", "plain");
        this.took(recording, structuredClone(reply));
        if (this.session.open) this.otherTabs.postMessage("changed");
      } catch (error) {
        this.session.say(error.message);
        await this.load();
      }
    };
    this.saving = this.saving.then(send).finally(() => {
      this.unsaved -= 1;
      this.renderReviewed();
      if (this.session.open) this.session.candidates.render();
    });
  }

  static told(before, stored, soundsIctal) {
    if (!stored) return before && `Deleted “${before.text}” at ${fe.elapsed(before.onset)}.`;
    if (stored.seizure) return !before?.seizure && "It counts as a seizure in every study.";
    if (before?.seizure) return "It no longer counts as a seizure.";
    return soundsIctal && before?.text !== stored.text && "Saved, but it counts as a seizure only if you choose that type.";
  }

  review(reviewed) {
    const recording = this.session.pane.facts.id;
    this.reviewed.blur();
    this.save(() => ({ recording, reviewed, told: reviewed ? "Its unmarked time now counts as free of seizures." : "" }));
  }

  add(pane, times, rows) {
    this.editor.commit();
    const after = { ...times, ...this.palette.take(this.editor.newLabel), channels: this.editor.onSomeChannels ? rows : [] };
    this.session.showTab("marks");
    this.save(() => ({ recording: pane.facts.id, after }));
  }

  /** Change a mark by what `make` gives for it, or with null delete it. By default the chosen one. */
  edit(make, pane = this.session.pane, id = this.chosenId) {
    this.save(() => {
      const before = pane.marks.find((mark) => mark.id === id);
      return before && { recording: pane.facts.id, before, after: make && { ...before, ...make(before), source: "user" } };
    });
  }

  /** The latest step in a recording that is on the screen, or -1. */
  get undoable() {
    return Marks.done.findLastIndex((step) => this.session.panes.some(({ facts }) => facts.id === step.recording));
  }

  undo() {
    this.save(() => this.undoable >= 0 && Marks.done.splice(this.undoable, 1)[0], true);
  }

  /** The marks that the filter and the search leave. Next and previous step through these. */
  get found() {
    const words = this.search.value.trim().toLowerCase();
    const type = this.palette.filter.value;
    return this.session.pane.marks.filter((mark) => (!type || mark.type === type) && `${mark.text} ${mark.channels.join(" ")}`.toLowerCase().includes(words));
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
    this.editor.render();
    this.palette.render();
    this.palette.renderFilter(this.session.pane.marks);
    this.renderReviewed();
    this.renderList();
  }

  /** Not while a change is on its way, or an earlier reply would take back the tick. */
  renderReviewed() {
    if (!this.unsaved) this.reviewed.checked = Boolean(this.session.pane.reviewed);
  }

  renderList() {
    const { pane } = this.session;
    const { found } = this;
    const listed = found.filter((mark, n) => n < Marks.LISTED || mark.seizure || mark.id === this.chosenId);
    const items = listed.map((mark) => {
      const facts = [mark.text !== this.palette.label(mark.type) && fe.Palette.title(mark.type), pane.write(mark.onset), mark.duration && `${+mark.duration.toFixed(2)} s`, mark.channels.join(" ")];
      const properties = { className: `mark${mark.seizure ? " seizure" : ""}`, "aria-current": mark.id === this.chosenId, onclick: () => this.jumpTo(mark) };
      properties.style = `--type: ${fe.Palette.colour(mark.type)}`;
      // A save may draw the list again before the button is released.
      properties.onpointerdown = properties.onclick;
      return fe.element("button", properties, fe.element("span", {}, mark.text || "(no text)"), fe.element("small", {}, facts.filter(Boolean).join(" · ")));
    });
    const none = pane.marks.length ? "No mark matches." : "No marks yet. Choose a type and drag over the traces, or let Find lead you to seizures.";
    const remark = found.length > listed.length ? `${found.length - listed.length} more: search to narrow them.` : found.length ? "" : none;
    document.getElementById("mark-list").replaceChildren(...items, fe.element("p", { className: "muted" }, remark));
    document.querySelector("[data-command=undo]").disabled = this.undoable < 0;
    document.querySelector("[data-command=remove]").disabled = !this.chosenIn(pane);
  }
};
