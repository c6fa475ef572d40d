// What cleaning found in the recording as a whole, for the Channels tab.
"use strict";

/** @typedef {{index: number, label: string, why: string, overruled: boolean}} BadChannel */
/** @typedef {{problem?: string, bad: BadChannel[], mains_hz: number | null, usable_hz: number, skipped: string[]}} Found */

fe.Findings = class Findings {
  /** @param {any} session */
  constructor(session) {
    this.session = session;
    this.asked = "";
  }

  /** Asks again only for another recording, or after an edit. */
  async render() {
    const { pane, settings } = this.session;
    const asked = `${pane.path} ${pane.masks.revision} ${settings.clean}`;
    const holder = document.getElementById("findings");
    if (asked === this.asked || !holder) return;
    if (!this.asked.startsWith(`${pane.path} `)) holder.replaceChildren(fe.element("p", { className: "muted" }, "Looking for bad channels…"));
    this.asked = asked;
    /** @type {Found} */
    const found = await fe.json(`${pane.path}/findings`).catch((error) => ({ problem: error.message }));
    if (asked !== this.asked) return;
    holder.replaceChildren(...(found.problem ? [fe.element("p", { className: "caution" }, found.problem)] : this.content(found)));
  }

  /** @param {Found} found */
  content({ bad, mains_hz, usable_hz, skipped }) {
    const facts = [
      mains_hz ? `Mains at ${mains_hz} Hz.` : "No mains.",
      `Usable up to ${usable_hz} Hz.`,
      !bad.length && !skipped.some((sentence) => /bad channels/i.test(sentence)) && "No channel was found bad.",
      ["none", "marked"].includes(this.session.settings.clean) && "Only automatic cleaning acts on these findings.",
    ];
    return [
      fe.element("p", { className: "muted" }, facts.filter(Boolean).join(" ")),
      ...bad.map((channel) => this.badChannel(channel)),
      ...skipped.map((sentence) => fe.element("p", { className: "caution" }, sentence)),
    ];
  }

  /** @param {BadChannel} channel */
  badChannel({ index, label, why, overruled }) {
    const [verdict, deed] = overruled ? ["but you keep it", "Mark bad"] : ["so it counts as bad", "Keep"];
    const onclick = () => this.session.channels.markBad(index, overruled);
    const button = fe.element("button", { className: "button", "aria-label": `${deed} ${label}`, onclick }, deed);
    return fe.element("div", { className: "finding" }, fe.element("span", {}, `${label} ${why}, ${verdict}.`), button);
  }
};
