// Sends files in pieces, one file at a time. A broken upload goes on where it stopped.
"use strict";

(() => {
  const PIECE = 8 * 2 ** 20;
  const TRIES = 6;
  const SHOW_SUCCESS_MS = 8000;

  class Refusal extends Error {}

  function element(tag, className, text) {
    return Object.assign(document.createElement(tag), { className, textContent: text ?? "" });
  }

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
      succeed(added) {
        bar.remove();
        const link = Object.assign(element("a", "", "Open it"), { href: `/viewer?recording=${added.recording}` });
        link.onclick = () => setTimeout(() => row.remove());
        status.replaceChildren(added.new ? `Added to ${added.subject}. ` : `${added.subject} has it already. `, link);
        row.append(...added.notes.map((note) => element("p", "caution", note)));
        row.classList.add("done");
        if (!added.notes.length) setTimeout(() => row.remove(), SHOW_SUCCESS_MS);
      },
    };
  }

  async function send(method, path, body, signal) {
    const response = await fetch(`/_/uploads${path}`, { method, body, signal });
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

  async function attempt(file, subject, row, onProgress) {
    const facts = new URLSearchParams({ name: file.name, size: file.size, subject });
    facts.set("fingerprint", await fingerprint(file));
    let { id, received } = await send("POST", "", facts, row.signal);
    while (received < file.size) {
      row.progress(received / file.size, `${Math.round(received / 1e6)} of ${Math.ceil(file.size / 1e6)} MB`);
      const piece = file.slice(received, received + PIECE);
      ({ received } = await send("PUT", `/${id}?offset=${received}`, piece, row.signal));
      onProgress();
    }
    row.progress(1, "Checking");
    const added = await send("POST", `/${id}`, facts);
    if (!added.recording) throw new Error("not whole");
    return added;
  }

  async function upload(file, subject, row) {
    for (let failures = 0; !row.signal.aborted; ) {
      try {
        const added = await attempt(file, subject, row, () => (failures = 0));
        row.succeed(added);
        return added;
      } catch (error) {
        if (error instanceof Refusal) return row.fail(error.message);
        if (["NotFoundError", "NotReadableError"].includes(error.name)) {
          return row.fail(`${file.name} could not be read. If it is a folder, drop the files in it.`);
        }
        if (++failures === TRIES) {
          return row.fail(`The connection broke. Drop ${file.name} again: it goes on where it stopped.`);
        }
        if (!row.signal.aborted) await new Promise((resume) => setTimeout(resume, 250 * 2 ** failures));
      }
    }
  }

  let queue = Promise.resolve();
  let unfinished = 0;

  function enqueue(files) {
    const subject = document.getElementById("upload-subject")?.value ?? "";
    let last;
    for (const file of files) {
      const row = trayRow(file.name);
      unfinished += 1;
      queue = queue.then(async () => {
        last = (await upload(file, subject, row)) ?? last;
        unfinished -= 1;
      });
    }
    queue = queue.then(() => {
      const waitingForFiles = location.pathname === "/" || document.querySelector(".empty");
      if (last && waitingForFiles) fe.address.go(`/?${new URLSearchParams({ subject: last.subject })}`);
    });
  }

  picker.addEventListener("change", () => {
    enqueue([...picker.files]);
    picker.value = "";
  });
  document.addEventListener("click", (event) => event.target.closest("[data-choose]") && picker.click());
  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  document.addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dropping"));
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    document.body.classList.remove("dropping");
    enqueue([...event.dataTransfer.files]);
  });
  window.addEventListener("beforeunload", (event) => unfinished && event.preventDefault());
})();
