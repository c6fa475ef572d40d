// @ts-check
// The reading of file names: which part is the subject, the group and the label, with a preview.
"use strict";

/**
 * @typedef {"subject" | "group" | "label"} WhoField
 * @typedef {{ id: number, name: string } & Record<WhoField, string>} WhoRow
 * @typedef {object} NamePreview
 * @property {number[]} ids
 * @property {Record<string, string>} choice the key of a piece, by field
 * @property {[string, string][]} pieces keys and titles
 * @property {Record<string, [string, string][]>} values by field: as written, and as called by default
 * @property {(WhoRow & { changed: WhoField[] })[]} rows
 * @property {string} sentence
 * @property {string[]} notes
 * @property {boolean} ready
 */

fe.whoNames = (() => {
  const { element } = fe;
  /** @type {WhoField[]} */
  const FIELDS = ["subject", "group", "label"];
  const TITLES = { subject: "Subject", group: "Group", label: "Label" };
  const DECLINED = "fractaleeg-declined-names";
  const TYPING_MS = 150;

  /** @type {(path: string, body: object) => Promise<any>} */
  const post = (path, body) =>
    fe.json(`who/${path}`, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });

  /** @type {(error: unknown) => HTMLElement} */
  const problem = (error) => element("p", { className: "problem", role: "alert" }, error instanceof Error ? error.message : String(error));

  const declined = () => (localStorage.getItem(DECLINED) ?? "").split(" ");

  /** @param {NamePreview} preview */
  function previewTable(preview) {
    const head = element("tr", {}, ...["File", ...Object.values(TITLES)].map((title) => element("th", {}, title)));
    const rows = preview.rows.map((row) => {
      const cells = FIELDS.map((field) => element("td", {}, element(row.changed.includes(field) ? "mark" : "span", {}, row[field])));
      return element("tr", {}, element("td", {}, row.name), ...cells);
    });
    const more = preview.ids.length - rows.length;
    if (more) rows.push(element("tr", {}, element("td", { colSpan: 4, className: "muted" }, `And ${more} more.`)));
    return element("table", {}, element("thead", {}, head), element("tbody", {}, ...rows));
  }

  /**
   * @param {HTMLElement} holder
   * @param {NamePreview} first
   */
  function draw(holder, first) {
    const { ids, choice } = first;
    /** @type {Record<string, Map<string, string>>} */
    const called = { group: new Map(), label: new Map() };
    const shown = element("div", { className: "table names-preview", tabIndex: 0, role: "region", "aria-label": "Preview" });
    const said = element("div", { className: "names-said", role: "status" });
    const apply = element("button", { type: "submit", className: "button primary" }, "Apply");
    const decline = element("button", { type: "button", className: "button", onclick: close }, "Not now");
    const words = Object.fromEntries(FIELDS.map((field) => [field, element("div", { className: "names-words" })]));
    let asked = 0;
    let timer = 0;

    const request = () => ({ ids, choice, called: { group: Object.fromEntries(called.group), label: Object.fromEntries(called.label) } });

    /** @param {NamePreview} preview */
    function show(preview) {
      shown.replaceChildren(previewTable(preview));
      said.replaceChildren(element("p", {}, preview.sentence), ...preview.notes.map((note) => element("p", { className: "caution" }, note)));
      apply.toggleAttribute("disabled", !preview.ready);
    }

    /** @type {(field: WhoField, preview: NamePreview) => void} */
    function askForWords(field, preview) {
      const inputs = (preview.values[field] ?? []).map(([written, usual]) => {
        const input = element("input", { className: "choice", placeholder: usual, value: called[field].get(written) ?? "", "aria-label": `Call ${written}` });
        input.oninput = () => {
          called[field].set(written, /** @type {HTMLInputElement} */ (input).value);
          apply.removeAttribute("disabled");
          clearTimeout(timer);
          timer = window.setTimeout(refresh, TYPING_MS);
        };
        return element("label", {}, element("span", {}, `Call ${written}:`), input);
      });
      words[field].replaceChildren(...inputs);
    }

    async function refresh() {
      const mine = ++asked;
      try {
        /** @type {NamePreview} */
        const preview = await post("names", request());
        if (mine === asked) show(preview);
        return preview;
      } catch (error) {
        said.replaceChildren(problem(error));
        return null;
      }
    }

    /** @param {WhoField} field */
    function chooser(field) {
      const options = [["", "stays as it is"], ...first.pieces].map(([value, title]) => element("option", { value, selected: value === choice[field] }, title));
      const select = element("select", { className: "choice", "aria-label": `${TITLES[field]} from` }, ...options);
      select.onchange = async () => {
        const key = (choice[field] = /** @type {HTMLSelectElement} */ (select).value);
        const preview = await refresh();
        if (preview && key === choice[field]) askForWords(field, preview);
      };
      askForWords(field, first);
      return element("div", {}, element("label", {}, element("strong", {}, TITLES[field]), select), words[field]);
    }

    function close() {
      localStorage.setItem(DECLINED, [...declined().slice(-9), String(ids)].join(" "));
      holder.replaceChildren();
      document.querySelector("main")?.focus({ preventScroll: true });
    }

    /** @param {SubmitEvent} event */
    async function submit(event) {
      event.preventDefault();
      clearTimeout(timer);
      asked += 1;
      try {
        fe.whoTable.arriveWith(await post("names/apply", request()));
      } catch (error) {
        said.replaceChildren(problem(error));
      }
    }

    const title = element("h2", {}, `Take subjects and labels from ${ids.length === 1 ? "this file name" : `these ${ids.length} file names`}?`);
    const caption = element("p", { className: "muted" }, "Choose which part of a name says what. Comparing states or groups needs these labels. Nothing changes until you apply them.");
    const heading = element("div", { className: "card-heading" }, element("div", {}, title, caption), element("div", { className: "row" }, decline, apply));
    const choices = element("div", { className: "names-choices" }, ...FIELDS.map(chooser), said);
    const body = element("div", { className: "names-body" }, choices, shown);
    holder.replaceChildren(element("form", { className: "card names", method: "post", onsubmit: submit }, heading, body));
    show(first);
  }

  /** @param {number[]} ids the recordings to read; none for those that need it most */
  async function open(ids) {
    const holder = document.getElementById("who-names");
    if (!holder) return null;
    try {
      draw(holder, await post("names", { ids }));
    } catch (error) {
      holder.replaceChildren(problem(error));
    }
    return holder;
  }

  /** Opens by itself where the server has an offer that the user has not declined. */
  function offer() {
    const offers = document.getElementById("who-names")?.dataset.offers?.split(" ") ?? [];
    const ids = offers.find((each) => each && !declined().includes(each));
    if (ids) open(ids.split(",").map(Number));
  }

  return { FIELDS, TITLES, offer, open, post, problem };
})();
