// Draws one page of EEG on a canvas: left blue, right red-orange.
"use strict";

fe.traces = (() => {
  const MARGIN = { left: 96, right: 16, top: 20, bottom: 22 };
  const PX_PER_MM = 96 / 25.4; // nominal, as CSS defines it
  const GRID_STEPS = [1, 2, 5, 10, 15, 30, 60];

  /** The route's floats, as one {first, step, values} for each row. */
  function decode(buffer) {
    const floats = new Float32Array(buffer);
    const traces = [];
    for (let at = 0; at < floats.length; at += 3 + floats[at]) {
      traces.push({ first: floats[at + 1], step: floats[at + 2], values: floats.subarray(at + 3, at + 3 + floats[at]) });
    }
    return traces;
  }

  function extent(values) {
    let low = Infinity, high = -Infinity, sum = 0, n = 0;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (value !== value) continue;
      if (value < low) low = value;
      if (value > high) high = value;
      sum += value;
      n += 1;
    }
    return { mean: sum / n, range: n ? high - low : 0 };
  }

  /** Where times and rows lie on a canvas. */
  function geometry(canvas, page) {
    const [left, right] = [MARGIN.left, Math.max(MARGIN.left + 50, canvas.clientWidth - MARGIN.right)];
    const [top, bottom] = [MARGIN.top, canvas.clientHeight - MARGIN.bottom];
    const row = (bottom - top) / (page.rows.length + 0.5);
    return {
      left, right, top, bottom, row,
      x: (t) => left + ((t - page.start) / page.seconds) * (right - left),
      time: (x) => page.start + ((x - left) / (right - left)) * page.seconds,
      middle: (n) => top + row * (n + 0.75),
      rowAt: (y) => fe.clamp(Math.round((y - top) / row - 0.75), 0, page.rows.length - 1),
    };
  }

  /**
   * `page` has start, seconds, rows, traces, a gain for each row, and how to write a time.
   * Returns, for each row, the height at which a value is drawn. An `svg` pen takes the canvas's place.
   */
  function paint(canvas, page, marks, chosen, svg = null) {
    const { pen, width, height } = svg ? { pen: svg, width: canvas.clientWidth, height: canvas.clientHeight } : fe.pen(canvas);
    const frame = { pen, colours: fe.palette(), ...geometry(canvas, page) };
    const { colours, left, right, top, bottom } = frame;
    pen.fillStyle = colours.paper;
    for (const edge of [[0, 0, left + 1, height], [right - 1, 0, width, height], [0, 0, width, top + 1], [0, bottom - 1, width, height]]) pen.fillRect(...edge);
    const ratio = svg ? 1 : devicePixelRatio;
    const [x0, y0] = [Math.round(left * ratio), Math.round(top * ratio)];
    const size = [Math.round(right * ratio) - x0, Math.max(1, Math.round(bottom * ratio) - y0)];
    const raster = svg ? svg.raster(x0, y0, ...size) : fe.Raster.of(canvas, ...size);
    raster.clear(colours.paper, colours.grid, paintAxis(frame, page).map((x) => Math.round(x * ratio) - x0));

    const every = Math.ceil(10 / frame.row);
    pen.textAlign = "right";
    const heights = page.rows.map((row, n) => {
      const { mean } = page.centred || !row.eeg ? extent(page.traces[n].values) : { mean: 0 };
      const scale = ((row.eeg && page.negativeUp ? 1 : -1) * PX_PER_MM) / page.gains[n];
      pen.fillStyle = colourOf(row, colours);
      const own = page.gains[n] !== page.gain && row.eeg ? " *" : "";
      if (n % every === 0) pen.fillText(`${row.label}${row.bad ? " (bad)" : own}`, left - 8, frame.middle(n), left - 12);
      return { offset: frame.middle(n) - mean * scale, scale };
    });
    const perSecond = raster.width / page.seconds;
    page.rows.forEach((row, n) => {
      const [{ first, step, values }, { offset, scale }] = [page.traces[n], heights[n]];
      const place = [first * perSecond, step * perSecond, offset * ratio - y0, scale * ratio];
      raster.line(values, ...place, colourOf(row, colours), row.bad ? 0.4 : ratio > 1 ? 1 : 0.88, ratio > 1 ? 0.8 * ratio : 1);
    });
    pen.putImageData(raster.image, x0, y0);
    fe.Masks.paint(frame, page.masks);
    paintMarks(frame, page, marks, chosen);
    if (page.rows.some((row) => row.eeg)) paintScaleBar(frame, page);
    return heights;
  }

  const colourOf = (row, colours) => (row.bad || !row.eeg ? colours.muted : (colours[row.side] ?? colours.ink));

  /** Writes the times, and returns where the grid's lines go. */
  function paintAxis({ pen, colours, x, left, right, bottom }, page) {
    const places = [];
    const perSecond = (right - left) / page.seconds;
    const lines = GRID_STEPS.find((step) => step * perSecond >= 8) ?? 60;
    const labels = GRID_STEPS.find((step) => step * perSecond >= 64 && step % lines === 0) ?? 60;
    pen.textAlign = "center";
    // On the clock, lines fall on its whole seconds.
    for (let n = Math.ceil((page.start + page.zero) / lines) * lines; n - page.zero <= page.start + page.seconds; n += lines) {
      const at = x(n - page.zero);
      places.push(at);
      pen.fillStyle = colours.muted;
      if (n % labels === 0 && at < right - 12) pen.fillText(page.write(n - page.zero), at, bottom + MARGIN.bottom / 2);
    }
    return places;
  }

  /** A mark on some channels shades their rows, or in another montage those of their electrodes. */
  function rowsOf(mark, rows) {
    const where = (test) => rows.flatMap((row, n) => (test(row.label) ? [n] : []));
    const exact = where((label) => mark.channels.includes(label));
    const marked = new Set(mark.channels.flatMap(electrodes));
    return exact.length ? exact : where((label) => electrodes(label).some((name) => marked.has(name)));
  }

  function electrodes(label) {
    const renamed = { T3: "T7", T4: "T8", T5: "P7", T6: "P8" };
    const names = label.toUpperCase().replace(/^EEG /, "").split("-");
    return names.filter((name, n) => !n || !/^(REF|LE|AVG|[AM][12])$/.test(name)).map((name) => renamed[name] ?? name);
  }

  function paintMarks(frame, page, marks, chosen) {
    const { pen, colours, x, left, right, top, bottom } = frame;
    const gaps = page.gaps.map(([onset, duration]) => ({ onset, duration, text: "not recorded", gap: true, channels: [] }));
    let textEnd = -Infinity;
    pen.textAlign = "left";
    for (const mark of [...gaps, ...marks].filter((m) => m.onset + m.duration >= page.start && m.onset < page.start + page.seconds).sort((a, b) => a.onset - b.onset)) {
      const colour = mark.gap ? colours.gap : mark.candidate ? colours.candidate : fe.Palette.colour(mark.type);
      const [from, to] = [Math.max(left, x(mark.onset)), Math.min(right, x(mark.onset + mark.duration))];
      const picked = mark.id !== undefined && mark.id === chosen;
      pen.fillStyle = `rgba(${colour},${mark.gap ? 0.2 : picked ? 0.15 : mark.type === "reviewed" ? 0 : 0.08})`;
      // What was taken back must not look masked, so it is only underlined.
      if (mark.text === page.keepText) {
        pen.fillStyle = `rgb(${colour})`;
        for (const n of rowsOf(mark, page.rows)) pen.fillRect(from, frame.middle(n + 0.5) - 1, to - from, 1);
      } else if (!mark.channels.length) pen.fillRect(from, top, to - from, bottom - top);
      else for (const n of rowsOf(mark, page.rows)) pen.fillRect(from, frame.middle(n) - frame.row / 2, to - from, frame.row);
      pen.fillStyle = `rgb(${colour})`;
      pen.fillRect(from, top - (picked ? 4 : 2), to - from, picked ? 4 : 2);
      if (mark.onset >= page.start) pen.fillRect(from, 4, 1.5, bottom - 4);
      if (picked && to < right) pen.fillRect(to - 1.5, 4, 1.5, bottom - 4);
      const at = Math.max(from + 5, textEnd + 12);
      if (at > Math.max(to, from + 60)) continue;
      const text = mark.text.slice(0, 60);
      pen.fillText(text, at, 9);
      textEnd = at + pen.measureText(text).width;
    }
  }

  function paintScaleBar({ pen, colours, right, bottom }, page) {
    const decade = 10 ** Math.floor(Math.log10((24 / PX_PER_MM) * page.gain));
    const size = [1, 2, 5, 10].map((n) => n * decade).find((n) => (n / page.gain) * PX_PER_MM >= 24);
    const height = (size / page.gain) * PX_PER_MM;
    pen.globalAlpha = 0.88;
    pen.fillStyle = colours.paper;
    pen.fillRect(right - 14, bottom - height - 10, 10, height + 4);
    pen.fillRect(right - 60, bottom - height / 2 - 16, 46, 15);
    pen.globalAlpha = 1;
    pen.fillStyle = colours.ink;
    pen.fillRect(right - 10, bottom - height - 8, 2, height);
    pen.textAlign = "right";
    pen.fillText(`${+size.toPrecision(2)} ${page.unit}`, right - 16, bottom - height / 2 - 8, 54);
  }

  return { MARGIN, PX_PER_MM, decode, extent, geometry, paint, rowsOf };
})();
