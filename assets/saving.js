// Saves figures, tables and reports as files.
"use strict";

fe.saving = (() => {
  function save(blob, name) {
    const link = fe.element("a", { href: URL.createObjectURL(blob), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  }

  /** "simulated", "partly simulated" or nothing. A finished study knows best. */
  const simulated = () => (document.querySelector(".exports") ?? document.querySelector("main")).querySelector(".badge.simulated")?.textContent;

  /** After the page and the card, never after a subject. */
  function fileName(button, ending) {
    const card = button.closest(".savable")?.dataset.table ?? (ending === "html" ? "report" : button.closest(".card")?.querySelector("h2")?.textContent);
    const words = button.closest(".savable")?.dataset.name ?? [simulated(), location.pathname, card].filter(Boolean).join(" ");
    return `${words.toLowerCase().match(/[a-z0-9]+/g).join("-")}.${ending}`;
  }

  /** The server builds it from the result, whole, whatever part of it the page shows. */
  async function table(holder, format) {
    const { source, table: name } = holder.dataset;
    const path = source ? `${source}.${format}` : `tables${location.pathname.replace(/\/$/, "")}/${name}.${format}${location.search}`;
    return (await fe.request(path)).blob();
  }

  const report = async () => (await fe.request(`report${location.pathname}${location.search}`)).blob();

  document.addEventListener("click", async (event) => {
    const button = event.target.closest("button[data-save]");
    if (!button || button.classList.contains("busy")) return;
    const format = button.dataset.save;
    const figure = fe.figureFiles.make;
    const make = { svg: figure, pdf: figure, png: figure, csv: table, parquet: table, html: report }[format];
    button.parentElement.querySelector(".caution")?.remove();
    button.classList.add("busy");
    try {
      save(await make(button.closest(".savable"), format), fileName(button, format));
    } catch (error) {
      button.before(fe.element("span", { className: "caution", role: "alert" }, error.message));
    }
    button.classList.remove("busy");
  });

  return { save, simulated };
})();
