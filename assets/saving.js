// Saves figures, tables and reports as files.
"use strict";

fe.saving = (() => {
  const FOOT = 24; // pixels under a saved figure, for a line that says what it shows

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

  /** On white, as the screen has it now. */
  async function figure(holder, format) {
    const plot = holder.querySelector(".js-plotly-plot");
    const card = holder.closest(".card");
    const about = card?.querySelector(".card-heading p")?.textContent.split(". ")[0];
    const facts = [simulated() && `${simulated()} data`, card?.querySelector("h2")?.textContent, !/^(A click|Drag)/.test(about) && about];
    const text = fe.element("p", {}, facts.filter(Boolean).join(" · ")).innerHTML;
    const corner = { xref: "container", yref: "container", x: 0.005, y: 0, xanchor: "left", yanchor: "bottom", pad: { b: 8 } };
    const title = { text, font: { size: 11, color: "#5c6675" }, ...corner };
    const margin = { ...plot.layout.margin, b: (plot.layout.margin?.b ?? 52) + FOOT };
    const layout = { ...plot.layout, paper_bgcolor: "#fff", title, margin };
    const size = { width: plot.clientWidth, height: plot.clientHeight + FOOT, scale: format === "png" ? 3 : 1 };
    const image = await Plotly.toImage({ data: plot.data, layout }, { format, imageDataOnly: true, ...size });
    return new Blob([format === "svg" ? image : Uint8Array.from(atob(image), (letter) => letter.charCodeAt(0))]);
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
    const make = { svg: figure, png: figure, csv: table, parquet: table, html: report }[format];
    button.parentElement.querySelector(".caution")?.remove();
    button.classList.add("busy");
    try {
      save(await make(button.closest(".savable"), format), fileName(button, format));
    } catch (error) {
      button.before(fe.element("span", { className: "caution", role: "alert" }, error.message));
    }
    button.classList.remove("busy");
  });

  return { save };
})();
