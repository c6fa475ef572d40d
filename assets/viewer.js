// The viewer as a whole: its settings, which the address holds, and its commands.
"use strict";

fe.viewer = (() => {
  const GAINS = [-9, -8, -7, -6, -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5].flatMap((power) =>
    [1, 1.5, 2, 3, 5, 7].map((n) => +(n * 10 ** power).toPrecision(2)),
  );
  const gainAtLeast = (wanted) => GAINS.find((gain) => gain >= wanted) ?? GAINS.at(-1);
  const stepGain = (gain, by) => GAINS[GAINS.indexOf(gainAtLeast(gain)) + by] ?? gain;

  const USUAL = {
    ...{ montage: "recorded", highpass: 1, lowpass: 70, notch: 0, seconds: 10, gain: null, flip: 0, clock: 0, rows: 0 },
    ...{ preset: "", trend: "", map: 0, overview: 1, speed: 1, lock: 1, shade: 1, clean: "", hide: [], sequence: [], gains: {} },
  };
  const ONLY_REPAINT = new Set(["gain", "gains", "flip", "clock", "map", "speed", "lock", "shade", "clean"]);

  const one = (selector) => document.querySelector(selector);
  const all = (selector) => [...document.querySelectorAll(selector)];
  const choices = (name) => [...one(`[data-setting=${name}]`).options].map((option) => option.value);

  /** A setting from its text in the address or in a list. What makes no sense is the usual value. */
  function parse(name, text, usual) {
    if (text === null || (one(`[data-setting=${name}]`) && !choices(name).includes(text))) return usual;
    if (typeof usual === "string") return text;
    if (Array.isArray(usual)) return text.split("|");
    if (name === "gains") return Object.fromEntries([...text.matchAll(/([^|]*):([^|:]+)(?=\||$)/g)].filter((m) => m[2] > 0).map((m) => [m[1], +m[2]]));
    return Number.isFinite(+text) && (name !== "gain" || text > 0) ? +text : usual;
  }

  function write(name, value) {
    if (name === "gains") return Object.entries(value).map((pair) => pair.join(":")).join("|") || null;
    if (Array.isArray(value)) return value.join("|") || null;
    return value === USUAL[name] ? null : value;
  }

  let session = null;

  class Session {
    constructor(view) {
      const query = new URLSearchParams(location.search);
      this.settings = Object.fromEntries(Object.entries(USUAL).map(([name, usual]) => [name, parse(name, query.get(name), usual)]));
      this.settings.window = view.window;
      for (const name of ["clean", "preset", "trend"]) this.settings[name] ||= view[name];
      Object.assign(this, { view, tool: "measure", root: one(".viewer"), usualWindow: query.has("window") ? null : view.window });
      this.panes = all(".pane").map((root, n) => new fe.Pane(this, view.recordings[n], root));
      this.pane = this.panes[0];
      Object.assign(this, { marks: new fe.Marks(this), channels: new fe.Channels(this) });
      Object.assign(this, { candidates: new fe.Candidates(this), exports: new fe.Exports(this), findings: new fe.Findings(this) });
      this.timeField = fe.element("input", { className: "field", "aria-label": "Go to a time" });
      this.timeField.addEventListener("keydown", ({ key }) => ["Enter", "Escape"].includes(key) && this.typedTime(key === "Enter"));
      this.timeField.onfocus = () => this.timeField.select();
      this.timeField.onblur = () => this.refresh();
      this.length = fe.element("span", { className: "muted" });
      one("#viewer-time").replaceChildren(this.timeField, this.length);
    }

    begin() {
      this.showTab("marks");
      this.marks.load();
      const onset = parseFloat(new URLSearchParams(location.search).get("candidate"));
      if (onset >= 0) this.candidates.openAt(onset);
      fe.address.note({ candidate: null });
    }

    close() {
      clearInterval(this.playing);
      this.marks.close();
      this.panes.forEach((pane) => pane.close());
    }

    get open() {
      return this === session && this.root.isConnected && location.pathname === "/viewer";
    }

    /** The settings of the feature method, for the overview and for Scaling. */
    methodValues() {
      const query = new URLSearchParams(location.search);
      const given = this.view.carried.filter((name) => query.has(name) && name !== "clean").map((name) => [name, query.get(name)]);
      const { window, clean, preset } = this.settings;
      return { ...Object.fromEntries(given), window, preset, ...(clean && { clean }) };
    }

    set(changes) {
      if ("preset" in changes) return this.visit({ ...changes, window: null, epoch: null, clean: null, trend: null });
      const { highpass, lowpass } = { ...this.settings, ...changes };
      if (lowpass && highpass >= lowpass) {
        const other = "lowpass" in changes ? "highpass" : "lowpass";
        changes = { ...changes, [other]: 0 };
        this.say(`The ${other.replace("pass", "-pass")} is now off: the two would have passed nothing.`, "plain");
      }
      Object.assign(this.settings, changes);
      if ("window" in changes) fe.address.note({ epoch: null });
      const refetch = Object.keys(changes).some((name) => !ONLY_REPAINT.has(name));
      this.refresh();
      for (const pane of this.panes) {
        refetch ? pane.show() : pane.paint();
        pane.overview.load();
      }
      if ("speed" in changes && this.playing) this.play(true);
      if ("clock" in changes) for (const panel of [this.marks, this.candidates, this.exports]) panel.render();
      this.channels.render();
      this.note();
    }

    /** Browsers limit how often the address may change, and a held key would pass that. */
    note(now = false) {
      clearTimeout(this.noting);
      if (!now && performance.now() - this.notedAt < 60) return void (this.noting = setTimeout(() => this.note(true), 60));
      this.notedAt = performance.now();
      const values = Object.fromEntries(Object.keys(USUAL).map((name) => [name, write(name, this.settings[name])]));
      for (const name of ["clean", "trend"]) if (values[name] === this.view[name]) values[name] = null;
      const [first, second] = this.panes;
      const { window } = this.settings;
      const place = { recording: first.facts.id, t: first.start, t2: second?.start ?? null, window: window === this.usualWindow ? null : window };
      if (this.open) fe.address.note({ ...place, ...values });
    }

    goTo(t) {
      const { pane, panes, settings } = this;
      const before = pane.start;
      pane.moveTo(t);
      for (const other of panes) if (other !== pane && settings.lock) other.moveTo(other.start + pane.start - before);
      this.note();
    }

    /** A start that shows some of what leads up to a time. */
    pageBefore(t) {
      const start = t - 0.3 * this.settings.seconds;
      return this.settings.seconds < 5 ? +start.toFixed(1) : Math.floor(start + 1e-9);
    }

    typedTime(wanted) {
      const t = this.pane.read(this.timeField.value);
      const inside = t >= 0 && t < this.pane.facts.span;
      if (wanted) this.say(inside ? "" : `Give a time from ${this.pane.write(0)} to ${this.pane.write(this.pane.facts.span)}, or seconds.`);
      if (wanted && inside) this.goTo(t);
      this.timeField.blur();
    }

    activate(pane) {
      this.marks.editor.commit();
      if (pane === this.pane) return;
      this.pane = pane;
      for (const panel of [this.marks, this.channels, this.exports]) panel.render();
      pane.overview.load();
      this.overviewChanged();
      this.refresh();
    }

    showTab(tab) {
      this.tab = tab;
      for (const panel of all("[data-panel]")) panel.hidden = panel.dataset.panel !== tab;
      for (const pane of this.panes) pane.overview.load();
      for (const panel of [this.channels, this.candidates, this.exports]) panel.render();
      this.refresh();
    }

    say(message, tone = "") {
      if (this.open) Object.assign(one("#viewer-message"), { textContent: message, className: tone });
    }

    painted(pane) {
      if (pane === this.pane) this.refresh();
      if (pane === this.pane && !one("#export-panel").contains(document.activeElement)) this.exports.render();
    }

    /** Make the controls show the state. */
    refresh() {
      if (!this.open) return;
      const { settings, pane } = this;
      const control = (name) => one(`[data-command=${name}]`);
      const text = (element, value) => element.textContent !== value && (element.textContent = value);
      for (const list of all("[data-setting]")) list.value = settings[list.dataset.setting];
      for (const tab of all("[data-tab], [data-tool]")) tab.setAttribute("aria-current", tab.dataset.tab === this.tab || tab.dataset.tool === this.tool);
      const pressed = { play: this.playing, beside: this.panes.length > 1, lock: settings.lock, overview: settings.overview, shade: settings.shade, artefact: this.tool === "artefact" };
      for (const [name, on] of Object.entries(pressed)) control(name)?.setAttribute("aria-pressed", Boolean(on));
      for (const each of this.panes) each.root.classList.toggle("active", each === pane && this.panes.length > 1);
      this.marks.palette.render();
      this.root.classList.toggle("no-overview", !settings.overview);
      if (document.activeElement !== this.timeField) this.timeField.value = pane.write(pane.start);
      text(this.length, `of ${pane.write(pane.facts.span)}`);
      text(one("#viewer-gain"), settings.gain === null ? "" : `${settings.gain} ${pane.page?.unit ?? "µV"}/mm`);
      text(control("polarity"), settings.flip ? "Positive up" : "Negative up");
      text(control("clock"), settings.clock && pane.facts.clock !== null ? "Clock time" : "Elapsed");
      control("clock").disabled = pane.facts.clock === null;
      control("nextRecording").disabled = pane.facts.next === null;
      control("previousRecording").disabled = pane.facts.previous === null;
    }

    overviewChanged() {
      const { trend, spectrogram } = this.pane.overview.replies;
      const job = trend?.job ?? spectrogram?.job;
      const running = job?.state === "running";
      const words = job ? (running ? `Computing: ${Math.round(100 * job.progress)}%` : job.error || "Cancelled.") : (trend?.problem ?? trend?.facts ?? "");
      const status = one("#trend-status");
      const action = job && `${running ? "cancel" : "resume"}-job`;
      if (status.dataset.job !== `${action}${job?.id}`) {
        const button = job && fe.element("button", { className: "button link", "data-action": action, "data-target": job.id }, running ? "Cancel" : "Resume");
        status.replaceChildren(fe.element("span", { className: "one-line" }), button ?? "");
        status.dataset.job = `${action}${job?.id}`;
      }
      Object.assign(status.firstChild, { textContent: words, title: words });
      this.candidates.render();
    }

    play(on) {
      clearInterval(this.playing);
      const turn = () => {
        if (!this.open || this.pane.start >= this.pane.lastStart) this.play(false);
        else if (!this.pane.loading) this.run("forward");
      };
      this.playing = on ? setInterval(turn, 1000 / this.settings.speed) : null;
      this.refresh();
    }

    visit(changes) {
      this.note(true);
      fe.address.go(fe.address.changed(changes));
    }

    run(command, key) {
      const { pane, settings } = this;
      const page = (share) => () => this.goTo(pane.start + share * settings.seconds);
      const toggle = (name) => () => this.set({ [name]: +!settings[name] });
      const gain = (by) => () => settings.gain && this.set({ gain: stepGain(settings.gain, by) });
      const scroll = (by) => () => (pane.scroller.scrollTop += by * Math.max(pane.rowPixels, pane.scroller.clientHeight / 2));
      const among = (name, by, round) => () => {
        const options = choices(name);
        const at = options.indexOf(String(settings[name])) + by;
        const chosen = options[round ? (at + options.length) % options.length : at];
        if (chosen) this.set({ [name]: parse(name, chosen, USUAL[name]) });
      };
      const recording = (id) => () => id && this.visit(pane === this.panes[0] ? { recording: id, t: null } : { beside: id, t2: null });
      const commands = {
        ...{ forward: page(1), back: page(-1), nudge: page(0.1), nudgeBack: page(-0.1), first: () => this.goTo(0), last: () => this.goTo(pane.lastStart) },
        ...{ larger: gain(-1), smaller: gain(1), shorter: among("seconds", -1), longer: among("seconds", 1), scrollDown: scroll(1), scrollUp: scroll(-1) },
        ...{ nextMontage: among("montage", 1, true), previousMontage: among("montage", -1, true) },
        ...{ polarity: toggle("flip"), clock: toggle("clock"), lock: toggle("lock"), overview: toggle("overview") },
        ...{ nextRecording: recording(pane.facts.next), previousRecording: recording(pane.facts.previous) },
        ...{ nextMark: () => this.marks.step(1), previousMark: () => this.marks.step(-1), undo: () => this.marks.undo(), remove: () => this.marks.edit(null) },
        ...{ nextCandidate: () => this.candidates.step(1), previousCandidate: () => this.candidates.step(-1) },
        ...{ accept: () => this.candidates.decide(true), reject: () => this.candidates.decide(false) },
        ...{ type: () => this.marks.palette.choose(this.marks.palette.offered[key - 1]), unchoose: () => this.marks.choose(null) },
        goTo: () => this.timeField.focus(),
        play: () => this.play(!this.playing),
        tool: () => this.useTool(this.tool === "mark" ? "measure" : "mark"),
        shade: toggle("shade"),
        artefact: () => this.useTool(this.tool === "artefact" ? "measure" : "artefact"),
        markPage: () => this.marks.add(pane, { onset: pane.start, duration: Math.min(settings.seconds, pane.facts.span - pane.start) }, []),
        beside: () => this.visit(this.panes.length > 1 ? { beside: null, t2: null } : { beside: pane.facts.id, t2: pane.start }),
        scaling: () => {
          this.note(true);
          const other = this.panes.find((each) => each !== pane);
          const method = this.view.methods[settings.trend];
          const kept = [...new URLSearchParams(location.search)].filter(([name]) => this.view.display.includes(name));
          const values = { recording: pane.facts.id, t: pane.start, ...this.methodValues(), ...Object.fromEntries(kept) };
          if (other) Object.assign(values, { beside: other.facts.id, t2: other.start });
          if (method && method !== "eigenwavelet") values.method = method;
          fe.address.go(`/scaling?${new URLSearchParams(values)}`);
        },
        help: () => (one("#viewer-help").open ? one("#viewer-help").close() : one("#viewer-help").showModal()),
      };
      commands[command]();
    }

    useTool(tool) {
      if ([tool, this.tool].includes("artefact")) this.say(tool === "artefact" ? "Drag over the rows to mask. With Shift, all channels are masked." : "", "plain");
      this.tool = tool;
      this.marks.choose(null);
      this.showTab(tool === "mark" ? "marks" : this.tab);
    }
  }

  function open(view, tries = 600) {
    // Dash may call before React has put this view's canvas in place.
    if (one("#traces")?.dataset.view !== view.token) return void (tries && requestAnimationFrame(() => open(view, tries - 1)));
    session?.close();
    session = new Session(view);
    session.begin();
  }

  document.addEventListener("keydown", (event) => {
    if (!session?.open || event.target.closest("input:not([type=checkbox]), textarea, select, [role=dialog]")) return;
    const letter = /^[a-z]$/i.test(event.key);
    // Shift is part of a key's name only where it has not already changed that name.
    const shift = event.shiftKey && (letter || event.key.length > 1);
    const typedWithAltGr = event.key.length === 1 && !letter && event.altKey;
    const held = !typedWithAltGr && (event.ctrlKey || event.metaKey ? "Control+" : event.altKey ? "Alt+" : "");
    const command = session.view.keys[`${held || ""}${shift ? "Shift+" : ""}${letter ? event.key.toLowerCase() : event.key}`];
    const pressesAControl = event.key === " " && event.target.matches("button, summary, input");
    if (!command || pressesAControl || (one("#viewer-help").open && command !== "help")) return;
    event.preventDefault();
    session.run(command, event.key);
  });

  document.addEventListener("click", (event) => {
    const button = session?.open && event.target.closest(".viewer button");
    if (!button) return;
    // After a click with the mouse the keys belong to the traces again.
    if (event.detail) button.blur();
    const { command, tab, tool } = button.dataset;
    if (command) session.run(command);
    if (tab) session.showTab(tab);
    if (tool) session.useTool(tool);
  });

  let byMouse = false;
  for (const type of ["pointerdown", "keydown"]) document.addEventListener(type, () => (byMouse = type === "pointerdown"), true);
  document.addEventListener("change", ({ target }) => {
    const name = target.dataset.setting;
    if (!name || !session?.open) return;
    if (byMouse) target.blur();
    session.set({ [name]: parse(name, target.value, session.settings[name]) });
  });

  window.addEventListener("focus", () => session?.open && session.marks.load());
  new MutationObserver(() => session?.open && (session.panes.forEach((pane) => pane.paint()), session.marks.render())).observe(document.documentElement, {
    attributeFilter: ["data-mantine-color-scheme"],
  });

  /** For tests and benchmarks: whether all that was asked for is saved and drawn. */
  const idle = (overviewToo) =>
    Boolean(session?.open) &&
    !session.marks.unsaved &&
    session.panes.every(({ page, loading, overview, masks }) => page && !loading && (!overviewToo || (overview.whole && !masks.loading)));

  return { open, idle, gainAtLeast, stepGain };
})();
