// Draws one page of EEG on a canvas: negative up, left blue, right red-orange.
"use strict";
window.fe = window.fe || {};

fe.traces = (() => {
  const LEFT = 96;
  const RIGHT = 12;
  const TOP = 20;
  const BOTTOM = 22;
  const LOWEST_ROW = 14;
  const PX_PER_MM = 96 / 25.4; // nominal, as CSS defines it
  const INK = { left: "#1357a6", right: "#c2410c", midline: "#2b3440", none: "#2b3440" };
  const MUTED = "#5c6675";

  function elapsed(seconds) {
    const tenths = Math.round(seconds * 10);
    const two = (n) => String(Math.floor(n)).padStart(2, "0");
    const fraction = tenths % 10 ? `.${tenths % 10}` : "";
    return `${Math.floor(tenths / 36000)}:${two((tenths / 600) % 60)}:${two((tenths / 10) % 60)}${fraction}`;
  }

  /** The route's floats, as one {first, step, values} for each channel. */
  function decode(buffer) {
    const floats = new Float32Array(buffer);
    const traces = [];
    for (let at = 0; at < floats.length; at += 3 + floats[at]) {
      traces.push({ first: floats[at + 1], step: floats[at + 2], values: floats.subarray(at + 3, at + 3 + floats[at]) });
    }
    return traces;
  }

  const plotWidth = (canvas) => Math.max(50, canvas.parentElement.clientWidth - LEFT - RIGHT);

  const fullHeight = (canvas, n) => Math.max(canvas.parentElement.clientHeight, TOP + BOTTOM + LOWEST_ROW * n);
  const rowHeight = (canvas, n) => (fullHeight(canvas, n) - TOP - BOTTOM) / (n + 0.5);

  /** The µV/mm at which a typical EEG channel of this page spans one and a half rows. */
  function fittingGain(canvas, view, traces) {
    const ranges = traces.filter((_, n) => view.channels[n].calibrated).map(({ values }) => extent(values).range);
    const sorted = ranges.filter((range) => range > 0).sort((a, b) => a - b);
    return ((sorted[sorted.length >> 1] ?? 0) * PX_PER_MM) / (1.5 * rowHeight(canvas, view.channels.length));
  }

  function prepare(canvas, nChannels) {
    const width = plotWidth(canvas) + LEFT + RIGHT;
    const height = fullHeight(canvas, nChannels);
    const ratio = Math.min(devicePixelRatio, 16384 / height);
    const [across, down] = [Math.round(width * ratio), Math.round(height * ratio)];
    if (canvas.width !== across || canvas.height !== down) {
      Object.assign(canvas, { width: across, height: down });
      Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    }
    const pen = canvas.getContext("2d", { alpha: false });
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    pen.fillStyle = "#fff";
    pen.fillRect(0, 0, width, height);
    pen.font = `11px ${getComputedStyle(canvas).fontFamily}`;
    pen.textBaseline = "middle";
    return { pen, right: width - RIGHT, bottom: height - BOTTOM };
  }

  function paint(canvas, view, page, traces) {
    const frame = prepare(canvas, view.channels.length);
    const { pen, right, bottom } = frame;
    frame.x = (t) => LEFT + ((t - page.start) / page.seconds) * (right - LEFT);
    const row = rowHeight(canvas, view.channels.length);
    const middle = (index) => TOP + row * (index + 0.75);
    const pxPerUv = PX_PER_MM / page.gain;

    paintMarks(frame, view, page);
    paintGrid(frame, page);
    pen.textAlign = "right";
    pen.save();
    pen.beginPath();
    pen.rect(0, TOP, right, bottom - TOP);
    pen.clip();
    view.channels.forEach((channel, index) => {
      pen.fillStyle = pen.strokeStyle = channel.calibrated ? INK[channel.side ?? "none"] : MUTED;
      pen.fillText(channel.label, LEFT - 8, middle(index), LEFT - 12);
      const { centre, range } = extent(traces[index].values);
      // Signals that are not EEG in microvolts have no common scale, so each fills its row.
      const scale = channel.calibrated ? pxPerUv : (0.9 * row) / (range || 1);
      const level = channel.calibrated && page.filtered ? 0 : centre;
      paintTrace(frame, page, traces[index], (value) => middle(index) + (value - level) * scale);
    });
    pen.restore();
    paintScaleBar(frame, pxPerUv);
  }

  function extent(values) {
    let [low, high, sum, n] = [Infinity, -Infinity, 0, 0];
    for (const value of values) {
      if (!Number.isFinite(value)) continue;
      [low, high] = [Math.min(low, value), Math.max(high, value)];
      sum += value;
      n += 1;
    }
    return { centre: sum / n, range: high - low };
  }

  function paintTrace({ pen, x }, page, { first, step, values }, y) {
    pen.lineWidth = 1 / Math.min(devicePixelRatio, 2) ** 0.5;
    pen.beginPath();
    let down = false;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (Number.isNaN(value)) down = false;
      else if (down) pen.lineTo(x(page.start + first + i * step), y(value));
      else {
        pen.moveTo(x(page.start + first + i * step), y(value));
        down = true;
      }
    }
    pen.stroke();
  }

  function paintGrid({ pen, x, right, bottom }, page) {
    pen.textAlign = "center";
    for (let t = Math.ceil(page.start); t <= page.start + page.seconds; t++) {
      pen.fillStyle = "rgba(27,36,48,.12)";
      pen.fillRect(Math.round(x(t)), TOP, 1, bottom - TOP);
      pen.fillStyle = MUTED;
      if (x(t) < right - 16) pen.fillText(elapsed(t), x(t), bottom + BOTTOM / 2);
    }
  }

  function paintMarks({ pen, x, right, bottom }, view, page) {
    const gaps = view.gaps.map(([onset, duration]) => ({ onset, duration, text: "not recorded", gap: true }));
    let textEnd = -Infinity;
    pen.textAlign = "left";
    for (const mark of [...gaps, ...view.marks]) {
      if (mark.onset + mark.duration < page.start || mark.onset >= page.start + page.seconds) continue;
      const colour = mark.gap ? "92,102,117" : mark.seizure ? "213,94,0" : "0,158,115";
      const from = Math.max(LEFT, x(mark.onset));
      const width = Math.min(right, x(mark.onset + mark.duration)) - from;
      pen.fillStyle = `rgba(${colour},.07)`;
      pen.fillRect(from, TOP, width, bottom - TOP);
      pen.fillStyle = `rgb(${colour})`;
      pen.fillRect(from, TOP - 2, width, 2);
      if (mark.onset >= page.start) pen.fillRect(from, 4, 1.5, bottom - 4);
      const text = mark.text.slice(0, 60);
      const at = Math.max(from + 5, textEnd + 12);
      pen.fillText(text, at, 10);
      textEnd = at + pen.measureText(text).width;
    }
  }

  function paintScaleBar({ pen, right, bottom }, pxPerUv) {
    const microvolts = [2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000].find((size) => size * pxPerUv >= 24);
    const height = microvolts * pxPerUv;
    pen.fillStyle = "rgba(255,255,255,.88)";
    pen.fillRect(right - 68, bottom - height - 14, 66, height + 12);
    pen.fillStyle = INK.none;
    pen.fillRect(right - 10, bottom - height - 8, 2, height);
    pen.textAlign = "right";
    pen.fillText(`${microvolts} µV`, right - 16, bottom - height / 2 - 8);
  }

  return { decode, elapsed, fittingGain, paint, plotWidth };
})();
