// Fills in the quality of the recordings that the Library shows, once the page is drawn.
"use strict";

{
  /**
   * @typedef {object} Quality
   * @property {string} [problem]
   * @property {number | null} kept
   * @property {number} progress
   * @property {{label: string, why: string}[]} bad
   * @property {number | null} mains_hz
   * @property {number} usable_hz
   * @property {string[]} skipped
   */

  const LITTLE_KEPT = 0.8;
  const MOST_NAMED = 2;

  /** @type {HTMLElement[]} */
  const waiting = [];
  let working = false;

  /** @param {Quality} quality */
  const linesOf = ({ problem, kept, progress, bad, mains_hz, usable_hz, skipped }) => {
    if (problem) return [fe.element("div", { className: "caution" }, problem)];
    // Rounded down, so that 100% means that nothing is masked.
    const share = kept === null ? `checking, ${Math.floor(100 * progress)}%` : `${Math.floor(100 * kept + 1e-9)}% kept`;
    const names = bad.length > MOST_NAMED ? `${bad.length} bad channels` : `bad: ${bad.map(({ label }) => label).join(", ")}`;
    const reasons = bad.map(({ label, why }) => `${label} ${why}.`);
    const first = [
      fe.element("span", { className: kept === null ? "muted" : kept < LITTLE_KEPT ? "caution" : "" }, share),
      bad.length > 0 && fe.element("span", { className: "caution", title: reasons.join("\n") }, names),
      skipped.length > 0 && fe.element("span", { className: "muted", title: skipped.join("\n") }, "partly checked"),
    ];
    const second = `${mains_hz ? `${mains_hz} Hz` : "no"} mains · usable to ${usable_hz} Hz`;
    return [fe.element("div", {}, ...first), fe.element("small", { className: "muted" }, second)];
  };

  /** One request at a time. A long recording goes to the back after each slice of its work. */
  const work = async () => {
    working = true;
    for (let cell = waiting.shift(); cell; cell = waiting.shift()) {
      if (!cell.isConnected) continue;
      /** @type {Quality} */
      const quality = await fe.json(`recordings/${cell.dataset.quality}/quality`).catch((error) => ({ problem: error.message }));
      cell.replaceChildren(...linesOf(quality));
      if (quality.kept === null) waiting.push(cell);
    }
    working = false;
  };

  new MutationObserver(() => {
    if (location.pathname !== "/") return;
    for (const cell of document.querySelectorAll("[data-quality]:empty")) {
      cell.append(fe.element("span", { className: "muted" }, "checking…"));
      waiting.push(/** @type {HTMLElement} */ (cell));
    }
    if (!working) work();
  }).observe(document.body, { childList: true, subtree: true });
}
