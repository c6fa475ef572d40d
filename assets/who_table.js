// @ts-check
// The table of who is who: each recording's subject, group and label, edited as in a spreadsheet.
"use strict";

/**
 * @typedef {{ id: number, title: string } | null} WhoStep
 * @typedef {{ rows: WhoRow[], undo: WhoStep, redo: WhoStep, sentence?: string, notes?: string[] }} WhoReply
 */

fe.whoTable = (() => {
  const { element } = fe;
  const { post, problem, TITLES } = fe.whoNames;
  /** @type {WhoField[]} */
  const FIELDS = fe.whoNames.FIELDS;
  const BATCH = 100; // rows are drawn as they are scrolled to
  const natural = new Intl.Collator(undefined, { numeric: true }).compare;

  /** @type {(n: number, noun: string) => string} */
  const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
  /** @type {(properties: object) => HTMLInputElement} */
  const input = (properties) => /** @type {HTMLInputElement} */ (element("input", { autocomplete: "off", spellcheck: false, ...properties }));
  /** @type {(text: string, onclick: () => void) => HTMLElement} */
  const button = (text, onclick) => element("button", { type: "button", className: "button", onclick }, text);

  /** @param {WhoRow[]} rows such as "39 subjects · Groups: control (24), epilepsy (15)" */
  function census(rows) {
    /** @type {(title: string, values: string[]) => string} */
    function tally(title, values) {
      /** @type {Map<string, number>} */
      const counts = new Map();
      for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
      const named = [...counts.keys()].filter(Boolean).sort(natural);
      const parts = named.slice(0, 6).map((value) => `${value} (${counts.get(value)})`);
      if (named.length > 6) parts.push(`${named.length - 6} more`);
      if (counts.has("")) parts.push(`${counts.get("")} without`);
      return named.length ? `${title}: ${parts.join(", ")}` : `No ${title.toLowerCase()} yet`;
    }
    const groups = new Map(rows.map((row) => [row.subject, row.group]));
    const sizes = `${count(rows.length, "recording")} of ${count(groups.size, "subject")}`;
    return [sizes, tally("Groups", [...groups.values()]), tally("Labels", rows.map((row) => row.label))].join(" · ");
  }

  class Grid {
    /** @type {Map<number, WhoRow>} */
    rows = new Map();
    /** @type {number[]} The rows that pass the filter. An edit never reorders or hides them. */
    order = [];
    /** @type {Set<number>} */
    selected = new Set();
    /** @type {{ box: HTMLInputElement, link: HTMLElement, cells: HTMLInputElement[] }[]} */
    drawn = [];
    /** @type {"name" | WhoField} */
    sortedBy = "subject";
    anchor = 0; // where a range of selected rows starts
    queue = Promise.resolve();

    filter = input({ type: "search", className: "choice", placeholder: "Filter", "aria-label": "Filter the rows", oninput: () => this.arrange() });
    all = input({ type: "checkbox", "aria-label": "Select all rows", onchange: () => this.select(0, this.order.length - 1, this.all.checked) });
    field = /** @type {HTMLSelectElement} */ (
      element("select", { className: "choice", "aria-label": "Column to set" }, ...FIELDS.map((value) => element("option", { selected: value === "label" }, value)))
    );
    value = input({ className: "choice", "aria-label": "Value to set" });
    howMany = element("span");
    setter = element("fieldset", { className: "row" }, "Set the", this.field, this.howMany, this.value, element("button", { className: "button primary" }, "Set"));
    buttons = { undo: button("Undo", () => this.step("undo")), redo: button("Redo", () => this.step("redo")) };
    head = element("tr");
    body = element("tbody");
    scroller = element("div", { className: "who-grid" }, element("table", {}, element("thead", {}, this.head), this.body));
    said = element("div", { className: "who-said", role: "status" });
    census = element("p", { className: "muted who-census" });

    /** @type {(holder: HTMLElement) => void} */
    mount(holder) {
      const form = element("form", { method: "post" }, this.setter);
      form.onsubmit = (/** @type {Event} */ event) => {
        event.preventDefault();
        this.send("set", { ids: [...this.selected], field: this.field.value, value: this.value.value });
      };
      const names = button("Read file names", async () => (await fe.whoNames.open([...this.selected]))?.querySelector("select")?.focus());
      const tools = element("div", { className: "row who-tools" }, this.filter, form, element("div", { className: "row" }, names, this.buttons.undo, this.buttons.redo));
      /** @type {("name" | WhoField)[]} */
      const columns = ["name", ...FIELDS];
      const headings = columns.map((key) => {
        const sort = () => {
          this.sortedBy = key;
          this.arrange();
        };
        const title = key === "name" ? "Recording" : TITLES[key];
        return element("th", { "data-key": key }, element("button", { type: "button", title: `Sort by ${title.toLowerCase()}`, onclick: sort }, title));
      });
      this.head.append(element("th", {}, this.all), ...headings);
      this.scroller.onscroll = () => {
        const { scrollTop, clientHeight, scrollHeight } = this.scroller;
        if (scrollTop + 2 * clientHeight > scrollHeight) this.drawUpTo(this.drawn.length + BATCH);
      };
      holder.onkeydown = (event) => this.onShortcut(event);
      holder.replaceChildren(tools, this.said, this.scroller, this.census);
      this.arrange();
    }

    /** @param {WhoReply} reply */
    constructor(reply) {
      this.latest = reply;
      this.take(reply);
    }

    /** @param {WhoReply} reply */
    take(reply) {
      this.latest = reply;
      this.rows = new Map(reply.rows.map((row) => [row.id, row]));
      for (const way of /** @type {const} */ (["undo", "redo"])) {
        const step = reply[way];
        this.buttons[way].ariaDisabled = String(!step);
        this.buttons[way].title = step ? `The change to ${step.title}` : "";
      }
      const notes = (reply.notes ?? []).map((note) => element("p", { className: "caution" }, note));
      const last = reply.undo ? `The last edit changed ${reply.undo.title}.` : "Each edit is saved at once, and can be undone.";
      this.said.replaceChildren(element("p", { className: reply.sentence ? "" : "muted" }, reply.sentence ?? last), ...notes);
      this.census.textContent = census(reply.rows);
      if (this.order.some((id) => !this.rows.has(id))) this.arrange();
    }

    /** Filter and sort afresh. Rows that are hidden are not left selected. */
    arrange() {
      const words = this.filter.value.toLowerCase().split(/\s+/);
      const passing = [...this.rows.values()].filter((row) => {
        const text = [row.name, row.subject, row.group, row.label].join("\n").toLowerCase();
        return words.every((word) => text.includes(word));
      });
      this.order = passing.sort((a, b) => natural(a[this.sortedBy], b[this.sortedBy])).map((row) => row.id);
      this.selected = new Set(this.order.filter((id) => this.selected.has(id)));
      for (const th of this.head.querySelectorAll("th")) th.ariaSort = th.dataset.key === this.sortedBy ? "ascending" : null;
      this.anchor = 0;
      this.drawn = [];
      this.body.replaceChildren();
      if (!passing.length) this.body.append(element("tr", {}, element("td", { colSpan: 5, className: "muted" }, "No row has these words. Change the filter.")));
      this.scroller.scrollTop = 0;
      this.drawUpTo(BATCH);
    }

    /** @param {number} end */
    drawUpTo(end) {
      for (let at = this.drawn.length; at < Math.min(end, this.order.length); at++) this.drawRow(at);
      this.refresh();
    }

    /** @param {number} at */
    drawRow(at) {
      const id = this.order[at];
      const name = this.rows.get(id)?.name;
      const box = input({ type: "checkbox", "aria-label": `Select ${name}` });
      box.onclick = (event) => {
        if (!event.shiftKey) this.anchor = at;
        this.select(this.anchor, at, box.checked);
      };
      const cells = FIELDS.map((field) => {
        const cell = input({ "aria-label": `${TITLES[field]} of ${name}` });
        cell.onfocus = () => cell.select();
        cell.onblur = () => this.commit(cell, [id], field);
        cell.onpaste = (event) => this.onPaste(event, cell, at, field);
        return cell;
      });
      [box, ...cells].forEach((control, column) => (control.onkeydown = (event) => this.onKey(event, control, at, column)));
      const link = element("a", { href: `/viewer?recording=${id}` });
      this.drawn.push({ box, link, cells });
      this.body.append(element("tr", {}, ...[box, link, ...cells].map((content) => element("td", {}, content))));
    }

    /** Show the stored values, except in a cell that is being typed in or saved. */
    refresh() {
      this.drawn.forEach(({ box, link, cells }, at) => {
        const row = this.rows.get(this.order[at]);
        if (!row) return;
        box.checked = this.selected.has(row.id);
        if (link.textContent !== row.name) link.textContent = row.name;
        cells.forEach((cell, column) => {
          const stored = row[FIELDS[column]];
          if (cell.value === stored || cell.value !== cell.defaultValue || cell.ariaBusy) return;
          cell.value = cell.defaultValue = stored;
          if (cell === document.activeElement) cell.select();
        });
      });
      const n = this.selected.size;
      this.all.checked = n > 0 && n === this.order.length;
      this.all.indeterminate = n > 0 && !this.all.checked;
      this.howMany.textContent = `of ${n ? count(n, "selected row") : "selected rows"} to`;
      this.setter.toggleAttribute("disabled", !n);
    }

    /** @type {(from: number, to: number, on: boolean) => void} */
    select(from, to, on) {
      for (const id of this.order.slice(Math.min(from, to), Math.max(from, to) + 1)) {
        if (on) this.selected.add(id);
        else this.selected.delete(id);
      }
      this.refresh();
    }

    /** @param {string | null} subject whose rows to select and show */
    reveal(subject) {
      const places = this.order.flatMap((id, at) => (this.rows.get(id)?.subject === subject ? [at] : []));
      if (!places.length) return;
      this.selected = new Set(places.map((at) => this.order[at]));
      this.drawUpTo(places[0] + BATCH);
      this.scroller.scrollTop = places[0] * (this.body.offsetHeight / this.drawn.length);
    }

    /**
     * Requests go one after another, so that edits are stored in the order in which they were made.
     * @param {string} path
     * @param {object | (() => object | null)} body a function is asked when its turn has come
     * @param {HTMLInputElement} [cell] keeps its text until then
     */
    send(path, body, cell) {
      if (cell) cell.ariaBusy = "true";
      this.queue = this.queue.then(async () => {
        try {
          const content = typeof body === "function" ? body() : body;
          if (content) this.take(await post(path, content));
        } catch (error) {
          this.said.replaceChildren(problem(error));
        }
        if (cell) cell.ariaBusy = null;
        this.refresh();
      });
    }

    /** @type {(cell: HTMLInputElement, ids: number[], field: WhoField) => void} */
    commit(cell, ids, field) {
      if (cell.value === cell.defaultValue) return;
      cell.defaultValue = cell.value;
      this.send("set", { ids, field, value: cell.value }, cell);
    }

    /** @param {"undo" | "redo"} way */
    step(way) {
      this.send(way, () => this.latest[way] && { step: this.latest[way]?.id });
    }

    /** @type {(event: ClipboardEvent, cell: HTMLInputElement, at: number, field: WhoField) => void} */
    onPaste(event, cell, at, field) {
      const text = event.clipboardData?.getData("text/plain") ?? "";
      const value = text.replace(/\r?\n$/, "");
      if (/[\t\r\n]/.test(value)) this.send("paste", { text, field, ids: this.order.slice(at) });
      else if (this.selected.size > 1 && this.selected.has(this.order[at])) this.send("set", { ids: [...this.selected], field, value });
      else return;
      event.preventDefault();
      cell.value = cell.defaultValue;
    }

    /** @type {(event: KeyboardEvent, control: HTMLInputElement, at: number, column: number) => void} */
    onKey(event, control, at, column) {
      if (event.isComposing) return;
      if (event.key === "Escape" && column) {
        control.value = control.defaultValue;
        this.refresh();
        return control.select();
      }
      const down = { ArrowDown: 1, ArrowUp: -1, Enter: event.shiftKey ? -1 : 1 }[event.key];
      if (!down) return;
      event.preventDefault();
      const next = fe.clamp(at + down, 0, this.order.length - 1);
      if (column) this.commit(control, [this.order[at]], FIELDS[column - 1]);
      if (event.shiftKey && event.key !== "Enter") this.select(at, next, true);
      if (next >= this.drawn.length) this.drawUpTo(next + BATCH);
      const { box, cells } = this.drawn[next];
      [box, ...cells][column].focus();
    }

    /** @param {KeyboardEvent} event While text is being typed, undo is the browser's own. */
    onShortcut(event) {
      const { target } = event;
      const key = event.key.toLowerCase();
      if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
      if (target instanceof HTMLInputElement && target.type !== "checkbox" && target.value !== target.defaultValue) return;
      event.preventDefault();
      this.step(key === "y" || event.shiftKey ? "redo" : "undo");
    }
  }

  /** @type {WhoReply | null} */
  let arrival = null;

  async function open() {
    const holder = document.getElementById("who-table");
    const brought = arrival;
    arrival = null;
    if (!holder) return;
    try {
      const grid = new Grid(brought ?? (await fe.json("who")));
      grid.mount(holder);
      grid.reveal(new URLSearchParams(location.search).get("subject"));
      if (brought) grid.filter.focus({ preventScroll: true });
    } catch (error) {
      holder.replaceChildren(problem(error));
    }
  }

  /** @param {WhoReply} reply of an edit made elsewhere on the page, whose outcome the table then shows */
  function arriveWith(reply) {
    arrival = reply;
    fe.address.go("/?view=table");
  }

  return { arriveWith, open };
})();
