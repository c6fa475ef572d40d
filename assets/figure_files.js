// @ts-check
// A figure as an SVG, PDF or PNG file at a journal's column width.
"use strict";

fe.figureFiles = (() => {
  const SVG = "http://www.w3.org/2000/svg";
  const XLINK = "http://www.w3.org/1999/xlink";
  const WIDTHS_MM = [89, 183]; // of one column, and of two
  const PIXELS_PER_MM = 4.4; // makes the smallest type, of 11 pixels, 7.1 pt
  const PAD = 4; // pixels around the figure
  const LINE = 14; // pixels for a line of the caption
  const MOST_LINES = 4;
  const DPI = 600;
  // Beyond Latin, Greek, Cyrillic, dashes, quotes and the minus sign, Arial and its like have gaps.
  const RARE = /([^ -\u017f\u0384-\u03ce\u0401-\u045f\u200b\u2013\u2014\u2018-\u201e\u2026\u2212]+)/;

  /**
   * @param {string} tag
   * @param {Record<string, string | number>} attributes
   * @param {(Node | string)[]} children
   */
  function element(tag, attributes, ...children) {
    const made = document.createElementNS(SVG, tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
    made.append(...children);
    return made;
  }

  /**
   * The card's title, and as many sentences of its caption as fit, but none about the mouse.
   * @param {HTMLElement} holder
   * @param {number} width
   */
  function captionLines(holder, width) {
    const card = holder.closest(".card");
    const simulated = fe.saving.simulated();
    const sentences = (card?.querySelector(".card-heading p")?.textContent ?? "")
      .replace(/(,| and|, and) opens [^.]*/g, "")
      .split(/(?<=\.) (?!\()/)
      .filter((sentence) => !/\b(clicks?|drag|hover|opens)\b/i.test(sentence));
    for (; ; sentences.pop()) {
      const facts = [simulated && `${simulated} data`, card?.querySelector("h2")?.textContent, sentences.join(" ")];
      const markup = facts.filter(Boolean).join(" · ").replaceAll("&", "&amp;").replaceAll("<", "&lt;");
      const lines = fe.figureLayout.wrap(markup, width, fe.figureLayout.SMALLEST).split("<br>");
      if (lines.length <= MOST_LINES || !sentences.length) return lines.map((line) => line.replaceAll("&lt;", "<").replaceAll("&amp;", "&"));
    }
  }

  /**
   * @param {string} source
   * @param {(image: HTMLImageElement) => number[]} size of the canvas
   */
  async function painted(source, size) {
    const image = fe.element("img", { src: source });
    await image.decode();
    const [width, height] = size(image);
    const canvas = fe.element("canvas", { width, height });
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    pen.imageSmoothingEnabled = false;
    pen.fillStyle = "#fff"; // PDF readers give transparent cells a dark edge
    pen.fillRect(0, 0, width, height);
    pen.drawImage(image, 0, 0, width, height);
    return canvas;
  }

  /**
   * A heat map is a picture with as little as one pixel to a cell, which many readers would blur.
   * @param {SVGImageElement} map
   */
  async function sharpen(map) {
    const enlarged = (/** @type {number} */ pixels, /** @type {SVGAnimatedLength} */ shown) => pixels * Math.ceil((3 * shown.baseVal.value) / pixels);
    const canvas = await painted(map.href.baseVal, (image) => [enlarged(image.width, map.width), enlarged(image.height, map.height)]);
    map.removeAttributeNS(XLINK, "href"); // Plotly's lacks the prefix that some readers look for
    map.setAttributeNS(XLINK, "xlink:href", canvas.toDataURL());
  }

  /**
   * Takes Plotly's layers off the stage, without what only the page needs.
   * @param {HTMLElement} stage
   */
  async function layersOf(stage) {
    stage.querySelectorAll(".draglayer, .hoverlayer, .zoomlayer, .menulayer, .legendtoggle, .scrollbar").forEach((each) => each.remove());
    await Promise.all([...stage.querySelectorAll("image")].map(sharpen));
    for (const text of /** @type {NodeListOf<SVGElement>} */ (stage.querySelectorAll("text, tspan"))) {
      // Plotly shrinks exponents and subscripts.
      if (parseFloat(getComputedStyle(text).fontSize) < fe.figureLayout.SMALLEST) text.style.fontSize = `${fe.figureLayout.SMALLEST}px`;
    }
    for (const each of [...stage.querySelectorAll(".main-svg *")].reverse()) {
      if (each.matches("g:empty")) each.remove();
      for (const name of each.getAttributeNames()) if (name.startsWith("data-")) each.removeAttribute(name);
      // Drawing programs do not all read quotes in url().
      const style = each.getAttribute("style");
      if (style) each.setAttribute("style", style.replace(/url\(["'](.*?)["']\)/g, "url($1)"));
    }
    return [...stage.querySelectorAll(".main-svg > *")];
  }

  /**
   * For one sign that its font lacks, the PDF converter would set a whole label in some other
   * font, of other widths. Given a place of its own, each run of letters keeps its font.
   * @param {SVGTextElement} text
   */
  function setRareSignsApart(text) {
    const walker = document.createTreeWalker(text, NodeFilter.SHOW_TEXT);
    /** @type {Map<Text, Element[]>} */
    const runs = new Map();
    let next = 0;
    while (walker.nextNode()) {
      const node = /** @type {Text} */ (walker.currentNode);
      const spans = node.data.split(RARE).filter(Boolean).map((run) => {
        const first = next;
        next += run.length;
        const x = Math.min(text.getExtentOfChar(first).x, text.getExtentOfChar(next - 1).x); // some scripts run leftwards
        const place = { x, y: text.getStartPositionOfChar(first).y, "text-anchor": "start" };
        return element("tspan", RARE.test(run) ? { ...place, "font-family": "DejaVu Sans" } : place, run);
      });
      runs.set(node, spans);
    }
    for (const each of [text, ...text.querySelectorAll("tspan")]) each.removeAttribute("dy");
    runs.forEach((spans, node) => node.replaceWith(...spans));
  }

  /**
   * The figure as the page has it now, drawn again where the page's colour scheme does not reach.
   * @param {HTMLElement} holder
   * @param {string} format
   */
  async function drawing(holder, format) {
    const shown = holder.querySelector(".js-plotly-plot");
    if (!(shown instanceof HTMLElement) || !shown.querySelector(".main-svg")) throw new Error("The figure is not drawn yet. Try again when it shows.");
    const widthMm = WIDTHS_MM[holder.closest(".two-columns") ? 0 : 1];
    const width = widthMm * PIXELS_PER_MM;
    const stage = fe.element("div", { inert: true, style: "position: fixed; left: 0; top: 0; opacity: 0" });
    document.body.append(stage);
    try {
      const box = await fe.figureLayout.draw(shown, stage, width - 2 * PAD);
      if (box.right - box.left > width) throw new Error(`This figure's labels do not fit into ${widthMm} mm. Choose fewer subjects, or shorten their names.`);
      const foot = box.bottom - box.top + 2 * PAD;
      const lines = captionLines(holder, width - 2 * PAD);
      const height = Math.ceil(foot + LINE * lines.length + 2 * PAD);
      const heightMm = +(height / PIXELS_PER_MM).toFixed(3);
      const type = { "font-family": fe.figureLayout.FAMILY, "font-size": fe.figureLayout.SMALLEST, fill: "#5c6675", style: "white-space: pre" };
      const root = element(
        "svg",
        { width: `${widthMm}mm`, height: `${heightMm}mm`, viewBox: `0 0 ${width.toFixed(1)} ${height}` },
        element("rect", { width: "100%", height: "100%", fill: "#fff" }),
        element("g", { transform: `translate(${(width - box.left - box.right) / 2} ${PAD - box.top})` }, ...(await layersOf(stage))),
        ...lines.map((line, n) => element("text", { x: PAD, y: foot + LINE * (n + 1), ...type }, line)),
      );
      root.setAttributeNS("http://www.w3.org/XML/1998/namespace", "xml:space", "preserve");
      if (format === "pdf") {
        stage.append(root); // only what is on the page can be measured
        [...root.querySelectorAll("text")].filter((text) => RARE.test(text.textContent)).forEach(setRareSignsApart);
      }
      // A name may hold control characters, which XML forbids.
      const text = new XMLSerializer().serializeToString(root).replace(/\p{Cc}/gu, " ");
      return { svg: new Blob([text], { type: "image/svg+xml" }), sizeMm: [widthMm, heightMm] };
    } finally {
      Plotly.purge(stage);
      stage.remove();
    }
  }

  /** The chunk of a PNG file that gives its pixels to the metre. */
  function resolutionChunk() {
    const bytes = new Uint8Array(21);
    const view = new DataView(bytes.buffer);
    view.setUint32(0, 9); // the length of its data
    bytes.set(new TextEncoder().encode("pHYs"), 4);
    for (const at of [8, 12]) view.setUint32(at, Math.round(DPI / 0.0254));
    bytes[16] = 1; // the unit is the metre
    let crc = ~0;
    for (const byte of bytes.subarray(4, 17)) {
      crc ^= byte;
      for (let bit = 0; bit < 8; bit += 1) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    }
    view.setUint32(17, ~crc);
    return bytes;
  }

  /**
   * @param {Blob} svg
   * @param {number[]} sizeMm
   */
  async function png(svg, sizeMm) {
    const source = URL.createObjectURL(svg);
    const canvas = await painted(source, () => sizeMm.map((mm) => Math.round((mm / 25.4) * DPI))).finally(() => URL.revokeObjectURL(source));
    /** @type {Blob | null} */
    const picture = await new Promise((resolve) => canvas.toBlob(resolve));
    if (!picture) throw new Error("This figure is too tall for the browser to make a PNG of it. Save it as PDF or SVG.");
    const header = 33; // bytes of the signature and of the chunk that must come first
    return new Blob([picture.slice(0, header), resolutionChunk(), picture.slice(header)], { type: "image/png" });
  }

  /**
   * @param {HTMLElement} holder
   * @param {string} format
   */
  async function make(holder, format) {
    const { svg, sizeMm } = await drawing(holder, format);
    if (format === "pdf") return (await fe.request("figure.pdf", { method: "POST", body: svg })).blob();
    return format === "png" ? png(svg, sizeMm) : svg;
  }

  return { make };
})();
