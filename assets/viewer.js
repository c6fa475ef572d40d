// Pages through a recording: keys, buttons, fetching and prefetching.
"use strict";
window.fe = window.fe || {};

fe.viewer = (() => {
  const SECONDS = 10;
  const LEAD_S = 3; // shown before a mark
  const GAINS = [0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 200, 500]; // µV/mm
  const USUAL_GAIN = 7;
  const KEPT_PAGES = 6;
  const KEYS = {
    ArrowRight: "forward",
    ArrowLeft: "back",
    PageDown: "forward",
    PageUp: "back",
    "Shift+ArrowRight": "nudge",
    "Shift+ArrowLeft": "nudgeBack",
    Home: "first",
    End: "last",
    ArrowUp: "larger",
    ArrowDown: "smaller",
    f: "filter",
  };

  const byId = (id) => document.getElementById(id);
  let session = null;

  class Session {
    constructor(view, canvas) {
      const query = new URLSearchParams(location.search);
      const gain = Number(query.get("gain"));
      Object.assign(this, { view, canvas, pages: new Map(), loading: false });
      // A link may start the page at any time that has samples; paging stops at the last full one.
      this.lastStart = Math.max(0, Math.ceil(view.span - SECONDS));
      this.wanted = {
        start: view.t < view.span ? Math.max(0, view.t) : this.lastStart,
        seconds: SECONDS,
        gain: GAINS.includes(gain) ? gain : null,
        filtered: query.get("filter") !== "off",
      };
      this.resizing = new ResizeObserver(() => this.show());
      this.resizing.observe(canvas.parentElement);
    }

    get open() {
      return this === session && this.canvas.isConnected && location.pathname === "/viewer";
    }

    change(changes) {
      this.wanted = { ...this.wanted, ...changes };
      const { start, gain, filtered } = this.wanted;
      this.show();
      // Browsers limit how often the address may change, and a held key would pass that.
      clearTimeout(this.noting);
      const note = () => {
        this.notedAt = performance.now();
        const values = { t: +start.toFixed(6), gain, filter: filtered ? null : "off" };
        if (this.open) fe.address.note({ recording: this.view.recording, ...values });
      };
      if (performance.now() - this.notedAt < 40) this.noting = setTimeout(note, 40);
      else note();
    }

    goTo(t) {
      this.change({ start: Math.max(0, Math.min(t, Math.max(this.lastStart, this.wanted.start))) });
    }

    run(command) {
      const { start, gain, filtered } = this.wanted;
      const stepGain = (by) => this.change({ gain: GAINS[GAINS.indexOf(gain ?? USUAL_GAIN) + by] ?? gain });
      const commands = {
        forward: () => this.goTo(start + SECONDS),
        back: () => this.goTo(start - SECONDS),
        nudge: () => this.goTo(start + 1),
        nudgeBack: () => this.goTo(start - 1),
        first: () => this.goTo(0),
        last: () => this.goTo(this.lastStart),
        larger: () => stepGain(-1),
        smaller: () => stepGain(1),
        filter: () => this.change({ filtered: !filtered }),
      };
      commands[command]();
    }

    fetchPage({ start, seconds, filtered }) {
      const pixels = Math.round(fe.traces.plotWidth(this.canvas) * devicePixelRatio);
      const query = new URLSearchParams({ start, seconds, pixels, filter: filtered ? "on" : "off" });
      const url = `/_/recordings/${this.view.recording}/page?${query}`;
      const page = this.pages.get(url) ?? load(url);
      page.catch(() => this.pages.delete(url));
      this.pages.delete(url);
      this.pages.set(url, page);
      if (this.pages.size > KEPT_PAGES) this.pages.delete(this.pages.keys().next().value);
      return page;
    }

    /** One request at a time, always for the latest wish, so that stale pages never queue. */
    async show() {
      this.stale = true;
      if (this.loading) return;
      this.loading = true;
      try {
        while (this.stale && this.open) {
          this.stale = false;
          const page = this.wanted;
          const traces = await this.fetchPage(page);
          if (!this.open) break;
          // The usual sensitivity, unless the first page would be a tangle at it.
          const fitting = () => Math.max(USUAL_GAIN, fe.traces.fittingGain(this.canvas, this.view, traces));
          page.gain ??= GAINS.find((gain) => gain >= fitting()) ?? GAINS.at(-1);
          this.paint(page, traces);
        }
        const next = Math.min(this.wanted.start + SECONDS, this.lastStart);
        if (this.open) this.fetchPage({ ...this.wanted, start: next });
      } catch (error) {
        if (this.open) byId("traces-problem").textContent = error.message;
      } finally {
        this.loading = false;
      }
    }

    paint(page, traces) {
      const { span } = this.view;
      fe.traces.paint(this.canvas, this.view, page, traces);
      byId("traces-problem").textContent = "";
      byId("viewer-time").textContent = `${fe.traces.elapsed(page.start)} of ${fe.traces.elapsed(span)}`;
      byId("viewer-gain").textContent = `${page.gain} µV/mm`;
      byId("viewer-filter").textContent = page.filtered ? "1–70 Hz" : "Unfiltered";
      const width = Math.min(page.seconds, span - page.start) / span;
      Object.assign(byId("trend-page").style, { left: `${(100 * page.start) / span}%`, width: `${100 * width}%` });
      this.canvas.dataset.start = page.start;
    }
  }

  async function load(url) {
    const response = await fetch(url).catch(() => {
      throw new Error("The server does not answer. Start FractalEEG again, then turn the page.");
    });
    if (response.ok) return fe.traces.decode(await response.arrayBuffer());
    const reply = await response.json().catch(() => ({}));
    throw new Error(reply.error ?? "This page could not be read. The server's log says why.");
  }

  function open(view) {
    // Dash may call before React has put this view's canvas in place.
    const canvas = byId("traces");
    if (location.pathname !== "/viewer") return;
    if (canvas?.dataset.view !== view.token) return void requestAnimationFrame(() => open(view));
    session?.resizing.disconnect();
    session = new Session(view, canvas);
  }

  document.addEventListener("keydown", (event) => {
    const command = KEYS[(event.shiftKey ? "Shift+" : "") + event.key];
    const typing = event.target.closest("input, textarea, [role=dialog]");
    if (!command || !session?.open || typing || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    session.run(command);
  });

  document.addEventListener("click", (event) => {
    if (!session?.open) return;
    const { command, goto } = event.target.closest("[data-command], [data-goto]")?.dataset ?? {};
    const strip = event.target.closest("#trend-overlay")?.getBoundingClientRect();
    if (command) session.run(command);
    else if (goto) session.goTo(Math.floor(goto) - LEAD_S);
    else if (strip) session.goTo(Math.round(((event.clientX - strip.left) / strip.width) * session.view.span - SECONDS / 2));
  });

  return { open };
})();
