// Sends files in pieces, one file at a time. A broken upload goes on where it stopped.
"use strict";

(() => {
  const PIECE = 8 * 2 ** 20;
  const TRIES = 6;
  const SHOWN = 50; // sentences of each kind
  const STANDS_ALONE = /\.(edf|bdf|rec)$/i;
  const SHOW_SUCCESS_MS = 5000;

  class Refusal extends Error {}

  const element = (tag, className, text) => fe.element(tag, { className }, text);

  // Outside Dash's tree, so that uploads go on while the user changes pages.
  const tray = element("div", "upload-tray");
  tray.setAttribute("aria-live", "polite");
  const picker = Object.assign(element("input", ""), { type: "file", multiple: true, hidden: true, id: "upload-input" });
  document.body.append(tray, picker);

  function trayRow(name) {
    const row = element("div", "upload");
    const status = element("p", "muted", "Waiting");
    const bar = Object.assign(element("progress", ""), { value: 0 });
    const close = element("button", "button quiet square", "×");
    const stopper = new AbortController();
    close.setAttribute("aria-label", `Cancel or dismiss ${name}`);
    close.onclick = () => {
      stopper.abort();
      row.remove();
    };
    row.append(element("strong", "", name), close, bar, status);
    tray.append(row);
    return {
      signal: stopper.signal,
      progress(share, text) {
        bar.value = share;
        status.textContent = text;
      },
      fail(text) {
        bar.remove();
        row.classList.add("failed");
        status.textContent = text;
      },
      finish(report) {
        bar.remove();
        status.textContent = `${report.summary} `;
        if (report.recording && !report.waiting) {
          const link = Object.assign(element("a", "", "Open it"), { href: `/viewer?recording=${report.recording}` });
          link.onclick = () => setTimeout(() => row.remove());
          status.append(link);
        }
        row.append(...report.problems.slice(0, SHOWN).map((text) => element("p", "refusal", text)));
        if (report.problems.length > SHOWN) row.append(element("p", "refusal", `${report.problems.length - SHOWN} more files were refused.`));
        row.append(...report.notes.slice(0, SHOWN).map((text) => element("p", "caution", text)));
        row.classList.add(report.summary ? "done" : "failed");
        if (!report.problems.length && !(report.rosters && report.notes.length)) setTimeout(() => row.remove(), SHOW_SUCCESS_MS * (1 + report.notes.length));
      },
    };
  }

  async function send(method, path, body, signal) {
    const response = await fetch(`/_/${path}`, { method, body, signal });
    const reply = await response.json();
    if (reply.error) throw new Refusal(reply.error);
    return reply;
  }

  /** Tells this file from another of the same name and size, which must not continue it. */
  async function fingerprint(file) {
    const sample = new Blob([file.slice(0, 2 ** 16), file.slice(-(2 ** 16))]);
    const digest = await crypto.subtle.digest("SHA-256", await sample.arrayBuffer());
    return `${file.lastModified}-${new Uint8Array(digest).join(".")}`;
  }

  /** Files are {file, path}. Those of one batch are taken in together, once all are whole. */
  async function attempt(batch, subject, row, onProgress) {
    const total = batch.reduce((sum, { file }) => sum + file.size, 0);
    const whole = new URLSearchParams({ subject });
    let before = 0;
    for (const { file, path } of batch) {
      const facts = new URLSearchParams({ name: path, size: file.size, fingerprint: await fingerprint(file) });
      let { id, received } = await send("POST", "uploads", facts, row.signal);
      while (received < file.size) {
        row.progress((before + received) / total, `${Math.round((before + received) / 1e6)} of ${Math.ceil(total / 1e6)} MB`);
        const piece = file.slice(received, received + PIECE);
        ({ received } = await send("PUT", `uploads/${id}?offset=${received}`, piece, row.signal));
        onProgress();
      }
      before += file.size;
      whole.append("id", id);
      whole.append("name", path);
    }
    row.progress(1, "Checking");
    const report = await send("POST", "imports", whole);
    if (!report.problems) throw new Error("not whole");
    return report;
  }

  async function upload(batch, subject, row) {
    for (let failures = 0; !row.signal.aborted; ) {
      try {
        const report = await attempt(batch, subject, row, () => (failures = 0));
        row.finish(report);
        return report;
      } catch (error) {
        if (error instanceof Refusal) return row.fail(error.message);
        if (["NotFoundError", "NotReadableError"].includes(error.name)) {
          return row.fail("A file could not be read. Check that it has not moved or changed, and drop it again.");
        }
        if (++failures === TRIES) return row.fail("The connection broke. Drop this again: it goes on where it stopped.");
        if (!row.signal.aborted) await new Promise((resume) => setTimeout(resume, 250 * 2 ** failures));
      }
    }
  }

  let queue = Promise.resolve();
  let unfinished = 0;

  function enqueue(files) {
    const subject = document.getElementById("upload-subject")?.value ?? "";
    // Plain EDFs go in one by one. Anything else may need the files that came with it.
    const apart = files.every(({ path }) => STANDS_ALONE.test(path) && !/\/|hypnogram/i.test(path));
    let shown = null;
    for (const batch of apart ? files.map((file) => [file]) : [files]) {
      const names = [...new Set(batch.map(({ path }) => path.split("/")[0]))];
      const row = trayRow(names.length > 2 ? `${names[0]} and ${names.length - 1} more` : names.join(", "));
      unfinished += 1;
      queue = queue.then(async () => {
        const report = await upload(batch, subject, row);
        if (report?.summary) shown = { subject: report.subject ?? shown?.subject, waiting: report.waiting || shown?.waiting, rosters: report.rosters };
        unfinished -= 1;
      });
    }
    queue = queue.then(() => {
      const inTable = location.pathname === "/" && new URLSearchParams(location.search).get("view") === "table";
      if (shown && (shown.rosters || inTable)) return fe.address.go("/?view=table");
      if (!shown || !(shown.waiting || location.pathname === "/" || document.querySelector(".empty"))) return;
      fe.address.go(shown.subject ? `/?${new URLSearchParams({ subject: shown.subject })}` : "/");
    });
  }

  /** The files at or under a dropped entry. */
  async function filesOf(entry) {
    if (entry.isFile) return [{ file: await new Promise((got, no) => entry.file(got, no)), path: entry.fullPath.slice(1) }];
    const reader = entry.createReader();
    const files = [];
    for (let some; (some = await new Promise((got, no) => reader.readEntries(got, no))).length; ) {
      for (const child of some) if (!child.name.startsWith(".")) files.push(...(await filesOf(child)));
    }
    return files;
  }

  const named = (files) => [...files].map((file) => ({ file, path: file.webkitRelativePath || file.name }));

  picker.addEventListener("change", () => {
    enqueue(named(picker.files));
    picker.value = "";
  });
  document.addEventListener("click", (event) => event.target.closest("[data-choose]") && picker.click());
  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  document.addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dropping"));
  document.addEventListener("drop", async (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    document.body.classList.remove("dropping");
    const entries = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
    if (!entries.some((entry) => entry.isDirectory)) return enqueue(named(event.dataTransfer.files));
    const files = (await Promise.all(entries.map(filesOf))).flat();
    if (files.length) enqueue(files);
    else trayRow(entries[0].name).fail("This folder is empty. Drop the one with the recordings.");
  });
  window.addEventListener("beforeunload", (event) => unfinished && event.preventDefault());
})();
