// @ts-check
// Lays a Plotly figure out again for a narrower page: draws it, measures its labels, makes room, and repeats.
// Lengths are in pixels. Plotly says where it put an axis only in `_fullLayout`.
"use strict";

fe.figureLayout = (() => {
  const FAMILY = "Arial, 'Liberation Sans', Helvetica, 'DejaVu Sans', sans-serif"; // the first three have the same widths
  const SMALLEST = 11; // type
  const ROOM = 800; // around the plot, so that Plotly neither moves nor hides a label; it is cropped away
  const GAP = 10; // between one panel's labels and the next one's
  const NARROWEST = 24; // panel
  const MOST_PASSES = 8;

  /** @typedef {Record<string, any>} Spec */
  /** @typedef {{ left: number, right: number, top: number, bottom: number }} Box */
  /** @typedef {HTMLElement & { data: Spec[], layout: Spec, _fullLayout: Spec }} Plot */
  /** @typedef {{ id: string, name: string, anchor: string, named: boolean, domain: number[], spec: Spec, title: string }} Axis */
  /** @typedef {{ axes: Axis[], from: number, to: number, length: number, gap: number }} Band a column or a row of panels */

  const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
  const sum = (/** @type {number[]} */ values) => values.reduce((a, b) => a + b, 0);
  const extent = (/** @type {Band[]} */ bands) => sum(bands.map((band) => band.length + band.gap));

  /**
   * Breaks Plotly's markup into lines, at spaces where there are any.
   * @param {string} markup
   * @param {number} width
   */
  function wrap(markup, width, size = 12) {
    ruler.font = `${markup.includes("<b>") ? "bold " : ""}${size}px ${FAMILY}`;
    const fits = (/** @type {string} */ line) => ruler.measureText(line.replace(/<[^>]*>/g, "").replace(/&#?\w+;/g, "&")).width <= width;
    const lines = [];
    for (const given of markup.split("<br>")) {
      /** @type {string[]} */
      let line = [];
      for (const letter of given.match(/<[^>]*>|&#?\w+;|[^]/gu) ?? []) {
        if (letter !== " " && line.length && !fits(line.join("") + letter)) {
          const space = line.lastIndexOf(" ");
          lines.push(line.slice(0, space > 0 ? space : undefined).join(""));
          line = space > 0 ? line.slice(space + 1) : [];
        }
        line.push(letter);
      }
      lines.push(line.join(""));
    }
    return lines.join("<br>");
  }

  /**
   * A copy with every font at a readable size. A heat map's numbers would otherwise shrink to their cells.
   * @param {Plot} shown
   * @returns {{ data: Spec[], layout: Spec }}
   */
  function readable({ data, layout }) {
    const copy = JSON.stringify({ data, layout }, (key, value) => {
      if (key === "meta") return undefined;
      if (ArrayBuffer.isView(value)) return Array.from(/** @type {Float64Array} */ (value));
      if (value?.type === "heatmap") return { ...value, textfont: { size: SMALLEST, ...value.textfont } };
      return key.endsWith("font") && value?.size < SMALLEST ? { ...value, size: SMALLEST } : value;
    });
    return JSON.parse(copy);
  }

  /**
   * @param {Plot} shown
   * @param {Spec} layout of the copy
   * @returns {Axis[]}
   */
  function axesOf(shown, layout) {
    const names = Object.keys(shown._fullLayout).filter((name) => /^[xy]axis\d*$/.test(name));
    return names.map((name) => {
      const drawn = shown._fullLayout[name];
      const spec = (layout[name] ??= {});
      // To keep a circle round, Plotly has stretched the range to the screen's shape.
      if (drawn._inputRange && !drawn.autorange) spec.range = [...drawn._inputRange];
      // Each of a row of names matters, while a scale can do without some of its numbers.
      const named = drawn.type === "category" || (drawn.tickmode === "array" && Boolean(spec.ticktext) && (!drawn.showgrid || name[0] === "y"));
      Object.assign(spec, { automargin: false, tickangle: 0 });
      return { id: drawn._id, name, anchor: drawn.anchor, named, domain: drawn._inputDomain ?? drawn.domain, spec, title: spec.title?.text ?? "" };
    });
  }

  /**
   * From the left, or from the bottom.
   * @param {Axis[]} axes
   * @param {string} letter
   * @param {number} length
   */
  function bandsOf(axes, letter, length) {
    /** @type {Band[]} */
    const bands = [];
    for (const axis of axes.filter(({ id }) => id[0] === letter).sort((a, b) => a.domain[0] - b.domain[0])) {
      const [from, to] = axis.domain;
      const last = bands.at(-1);
      if (last && from < last.to - 1e-6) Object.assign(last, { axes: [...last.axes, axis], to: Math.max(to, last.to) });
      else bands.push({ axes: [axis], from, to, length: 0, gap: last ? (from - last.to) * length : 0 });
    }
    return bands.map((band) => ({ ...band, length: (band.to - band.from) * length }));
  }

  /**
   * Gives each axis its place, and breaks the titles that are longer than it.
   * @param {Band[]} bands
   * @param {{ note: Spec, text: string }[]} notes
   */
  function place(bands, notes) {
    let start = 0;
    for (const { axes, from, to, length, gap } of bands) {
      start += gap;
      for (const { id, spec, domain, title } of axes) {
        spec.domain = domain.map((end) => fe.clamp((start + ((end - from) / (to - from)) * length) / extent(bands), 0, 1));
        if (title) spec.title.text = wrap(title, length + GAP);
        if (id[0] === "y") continue;
        for (const { note, text } of notes.filter(({ note }) => note.xref === `${id} domain`)) {
          note.text = wrap(text, length, note.font?.size);
          if (note.xanchor === "left") note.align ??= "left";
        }
      }
      start += length;
    }
  }

  /**
   * The box around all of them that show, and around `start`.
   * @param {Iterable<Element>} elements
   * @param {Box} start
   * @returns {Box}
   */
  function around(elements, start) {
    const boxes = [start, ...[...elements].map((each) => each.getBoundingClientRect()).filter((box) => box.width)];
    const all = (/** @type {keyof Box} */ side) => boxes.map((box) => box[side]);
    return { left: Math.min(...all("left")), right: Math.max(...all("right")), top: Math.min(...all("top")), bottom: Math.max(...all("bottom")) };
  }

  /**
   * An axis's tick labels in their order along it, with their sizes before any turn.
   * @param {Plot} plot
   * @param {Axis} axis
   */
  function labelsOf(plot, { id }) {
    const texts = /** @type {NodeListOf<SVGTextElement>} */ (plot.querySelectorAll(`.${id}tick text`));
    const labels = [...texts].map((text) => {
      const { width, height } = text.getBBox();
      const moved = text.transform.baseVal.consolidate()?.matrix;
      return { text, width, height, at: (id[0] === "x" ? moved?.e : moved?.f) ?? 0 };
    });
    return labels.filter(({ width }) => width).sort((a, b) => a.at - b.at);
  }

  /**
   * How many times longer the axis would have to be for no label to touch the next.
   * @param {ReturnType<typeof labelsOf>} labels
   * @param {number} angle in degrees, between the labels and the axis
   */
  function crowding(labels, angle) {
    const ratios = labels.slice(1).map((label, n) => {
      const before = labels[n];
      const needed = angle ? (label.height + before.height) / 2 / Math.abs(Math.sin((angle * Math.PI) / 180)) : (label.width + before.width) / 2 + 4;
      return needed / Math.max(1, label.at - before.at);
    });
    return Math.max(0, ...ratios);
  }

  /**
   * Breaks or turns crowded names along x, and makes a row taller for crowded names along y.
   * @param {Plot} plot
   * @param {Band[]} columns
   * @param {Band[]} rows
   * @returns {boolean} whether anything changed
   */
  function spreadNames(plot, columns, rows) {
    let changed = false;
    for (const axis of columns.flatMap((band) => band.axes).filter(({ named }) => named)) {
      const { spec } = axis;
      const labels = labelsOf(plot, axis);
      if (spec.tickangle === -90 || crowding(labels, spec.tickangle) <= 1) continue;
      changed = true;
      /** @type {string[]} */
      const names = (spec.ticktext ?? []).map((/** @type {unknown} */ text) => String(text).replaceAll("<br>", " "));
      const broken = names.map((name) => wrap(name, labels[1].at - labels[0].at - 6, SMALLEST));
      const wordsAreWhole = broken.every((text, n) => text.replaceAll("<br>", " ") === names[n]);
      if (!spec.tickangle && wordsAreWhole && broken.some((text, n) => text !== spec.ticktext[n])) {
        spec.ticktext = broken;
        continue;
      }
      spec.ticktext &&= names;
      // Slanted, a long name would reach far into the panel beside it.
      spec.tickangle = spec.tickangle || labels.some(({ width }) => width > 70) ? -90 : -45;
    }
    for (const row of rows) {
      const most = Math.max(...row.axes.map((axis) => (axis.named ? crowding(labelsOf(plot, axis), 90) : 0)));
      if (most <= 1) continue;
      row.length *= Math.min(1.1 * most, 8);
      changed = true;
    }
    return changed;
  }

  /**
   * Where labels still touch, only every second or third one stays.
   * @param {Plot} plot
   * @param {Axis} axis
   */
  function thinLabels(plot, axis) {
    const labels = labelsOf(plot, axis);
    const angle = axis.id[0] === "x" ? axis.spec.tickangle : 90;
    let step = 1;
    while (crowding(labels.filter((_, n) => n % step === 0), angle) > 1) step += 1;
    labels.forEach(({ text }, n) => n % step && text.remove());
  }

  /**
   * Makes each gap as wide as the labels in it.
   * @param {Plot} plot
   * @param {Band[]} bands
   * @param {Axis[]} axes
   * @param {Box} area of all the panels
   * @returns {boolean} whether anything changed
   */
  function fitGaps(plot, bands, axes, area) {
    /** @type {Spec[]} */
    const notes = plot._fullLayout.annotations;
    let [start, reach, changed] = [0, 0, false];
    for (const [n, band] of bands.entries()) {
      const ids = band.axes.map(({ id }) => id);
      const selectors = [
        ...axes.filter(({ id, anchor }) => ids.includes(id) || ids.includes(anchor)).map(({ id }) => `.${id}tick text, .g-${id}title text`),
        ...notes.flatMap(({ xref, yref }, index) => ([xref, yref].some((ref) => ids.includes(ref.split(" ")[0])) ? `.annotation[data-index="${index}"]` : [])),
      ];
      start += band.gap;
      const end = start + band.length;
      const across = ids[0][0] === "x";
      const own = across ? { ...area, left: area.left + start, right: area.left + end } : { ...area, bottom: area.bottom - start, top: area.bottom - end };
      const whole = around(plot.querySelectorAll(selectors.join()), own);
      const gap = n && reach + GAP + (across ? own.left - whole.left : whole.bottom - own.bottom);
      changed ||= Math.abs(gap - band.gap) > 2;
      reach = across ? whole.right - own.right : own.top - whole.top;
      band.gap = gap;
      start = end;
    }
    return changed;
  }

  /**
   * Draws the figure that `shown` has now into `stage`, which stands at the window's corner.
   * @param {HTMLElement} shown
   * @param {HTMLElement} stage
   * @param {number} width
   * @returns {Promise<Box>} where it is
   */
  async function draw(shown, stage, width) {
    const [source, plot] = /** @type {Plot[]} */ ([shown, stage]);
    const { data, layout } = readable(source);
    const axes = axesOf(source, layout);
    const [columns, rows] = [bandsOf(axes, "x", width - 60), bandsOf(axes, "y", source._fullLayout._size.h)];
    const notes = (layout.annotations ?? []).map((/** @type {Spec} */ note) => ({ note, text: note.text ?? "" }));
    const names = data.map((trace) => trace.name);
    for (const { spec, name } of axes.filter(({ id, named }) => named && id[0] === "y")) {
      const broken = (/** @type {unknown} */ text) => wrap(String(text), 0.4 * width, SMALLEST);
      spec.ticktext &&= spec.ticktext.map(broken);
      spec.labelalias = Object.fromEntries(source._fullLayout[name]._categories.map((/** @type {string} */ text) => [text, broken(text)]));
    }
    Object.assign(layout, { autosize: false, font: { ...layout.font, family: FAMILY }, margin: { l: ROOM, r: ROOM, t: ROOM, b: ROOM, autoexpand: false } });

    let above = 0; // how far the labels reach over the panels, where the legend starts
    for (let pass = 1; ; pass += 1) {
      const [across, down] = [columns, rows].map((bands) => Math.round(extent(bands)));
      place(columns, notes);
      place(rows, notes);
      data.forEach((trace, n) => (trace.name &&= wrap(names[n], across - 50)));
      const corner = { xref: "paper", x: 0, xanchor: "left", yref: "paper", y: 1 + (above + 2) / down, yanchor: "bottom" };
      const legend = { ...layout.legend, ...corner, orientation: "h", maxheight: ROOM };
      await Plotly.newPlot(plot, structuredClone(data), structuredClone({ ...layout, legend, width: across + 2 * ROOM, height: down + 2 * ROOM }), { staticPlot: true });

      const area = { left: ROOM, right: ROOM + across, top: ROOM, bottom: ROOM + down };
      const inner = around(plot.querySelectorAll("text:not(.legend *), .colorbar .cbfill"), area);
      const whole = around(plot.querySelectorAll(".legend .bg"), inner);
      const spare = width - (inner.right - inner.left);
      const changes = [
        fitGaps(plot, columns, axes, area),
        fitGaps(plot, rows, axes, area),
        spreadNames(plot, columns, rows),
        Math.abs(area.top - inner.top - above) > 2,
        spare < -1 || spare > 4,
      ];
      if (!changes.includes(true) || pass === MOST_PASSES) {
        axes.forEach((axis) => thinLabels(plot, axis));
        return whole;
      }
      above = area.top - inner.top;
      const share = (across + spare - 1 - sum(columns.map(({ gap }) => gap))) / sum(columns.map(({ length }) => length));
      columns.forEach((column) => (column.length = Math.max(NARROWEST, column.length * share)));
    }
  }

  return { FAMILY, SMALLEST, wrap, draw };
})();
