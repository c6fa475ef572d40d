// The Find tab: stretches that may be seizures, to accept or reject one by one.
"use strict";

/** @typedef {{onset: number, duration: number, why: string, channels: string[]}} Candidate */
/** @typedef {{whole: boolean, problem?: string, facts?: string, notes?: string[], candidates?: Candidate[], job?: any}} Search */

fe.Candidates = class Candidates {
  /** @param {Candidate} a @param {Candidate} b */
  static overlap = (a, b) => a.onset < b.onset + b.duration && b.onset < a.onset + a.duration;

  /** @param {any} session */
  constructor(session) {
    this.session = session;
    /** The one under review. @type {{pane: any, candidate: Candidate} | null} */
    this.current = null;
    /** @type {Candidate[]} */
    this.seen = [];
    /** What to go to once the list is there. @type {((listed: Candidate[]) => Candidate | undefined) | null} */
    this.wanted = null;
  }

  /** Null while the list is asked for again, as after each decision. @returns {Search | null} */
  get reply() {
    return this.session.pane.overview.replies.candidates ?? null;
  }

  /** @returns {Candidate | undefined} */
  get chosen() {
    return this.current?.pane === this.session.pane ? this.current?.candidate : undefined;
  }

  /** What the traces of a pane show besides its marks. @param {any} pane */
  shownIn(pane) {
    const { current } = this;
    return current && current.pane === pane ? [{ ...current.candidate, text: "Candidate: Y accepts, R rejects", candidate: true, channels: [] }] : [];
  }

  /** @param {number} by */
  step(by) {
    this.seek((listed) => {
      const { chosen } = this;
      const at = chosen ? listed.findIndex((each) => Candidates.overlap(each, chosen)) : -1;
      if (at >= 0) return listed[fe.clamp(at + by, 0, listed.length - 1)];
      return listed.find((each) => !this.seen.some((other) => Candidates.overlap(each, other))) ?? listed[0];
    });
  }

  /** From a link. @param {number} t */
  openAt(t) {
    this.session.goTo(this.session.pageBefore(t));
    this.seek((listed) => listed.find(({ onset, duration }) => onset <= t + 1 && t < onset + duration));
  }

  /** @param {(listed: Candidate[]) => Candidate | undefined} wanted */
  seek(wanted) {
    this.wanted = wanted;
    this.session.showTab("find");
  }

  /** @param {Candidate} candidate */
  goTo(candidate) {
    const { session } = this;
    this.current = { pane: session.pane, candidate };
    this.seen.push(candidate);
    session.goTo(session.pageBefore(candidate.onset));
    session.marks.choose(null);
    this.render();
  }

  /** A decision is a mark, so it is stored, listed and undone like any other. @param {boolean} seizure */
  decide(seizure) {
    const { session, chosen } = this;
    if (!chosen) return session.say("Go to a candidate first: press F.", "plain");
    const [{ onset, duration }, { facts }] = [chosen, session.pane];
    const kind = seizure ? "seizure" : "rejected";
    const after = { onset, duration, kind, seizure, text: session.marks.palette.label(kind) };
    const what = `${session.pane.write(onset, 0)} is ${seizure ? "now a seizure. Drag its edges to correct it" : "rejected"}.`;
    this.current = null;
    session.marks.save(() => ({ recording: facts.id, after, told: what }));
    this.render();
  }

  render() {
    const { reply, session } = this;
    const listed = reply?.candidates ?? [];
    if (this.wanted && reply && !session.marks.unsaved) {
      const found = this.wanted(listed);
      if (found || reply.whole) this.wanted = null;
      if (found) return this.goTo(found);
    }
    const { chosen } = this;
    for (const name of ["accept", "reject"]) document.querySelector(`[data-command=${name}]`)?.toggleAttribute("disabled", !chosen);
    document.getElementById("candidate-status")?.replaceChildren(...this.status(reply));
    const list = document.getElementById("candidate-list");
    list?.setAttribute("aria-busy", String(!reply?.whole));
    list?.toggleAttribute("inert", !reply);
    if (!reply) return;
    const items = listed.map((candidate, n) => {
      const properties = { className: "mark candidate", "aria-current": Boolean(chosen && Candidates.overlap(candidate, chosen)), onclick: () => this.goTo(candidate) };
      const title = `${n + 1}. ${session.pane.write(candidate.onset, 0)}, ${Math.round(candidate.duration)} s`;
      return fe.element("button", properties, fe.element("span", {}, title), fe.element("small", {}, `${candidate.why}, on ${candidate.channels.join(", ")}`));
    });
    list?.replaceChildren(...items, ...(reply.notes ?? []).map((note) => fe.element("p", { className: "muted" }, note)));
    list?.querySelector("[aria-current=true]")?.scrollIntoView({ block: "nearest" });
  }

  /** @param {Search | null} reply */
  status(reply) {
    if (!reply) return ["Searching…"];
    if (reply.problem) return [fe.element("span", { className: "caution" }, reply.problem)];
    const { job } = reply;
    if (!job) return [reply.facts ?? ""];
    const running = job.state === "running";
    const button = fe.element("button", { className: "button link", "data-action": `${running ? "cancel" : "resume"}-job`, "data-target": job.id }, running ? "Cancel" : "Resume");
    return [running ? `Searching: ${Math.round(100 * job.progress)}%. ` : `${job.error || "Cancelled."} `, button];
  }
};
