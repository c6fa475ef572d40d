// What the other scripts share. Its name puts it first.
"use strict";

window.fe = {
  /** An element. Strings become text, never HTML. */
  element(tag, properties = {}, ...children) {
    const made = document.createElement(tag);
    for (const [name, value] of Object.entries(properties)) {
      if (name.includes("-")) made.setAttribute(name, value);
      else made[name] = value;
    }
    made.append(...children.filter((child) => child || child === 0));
    return made;
  },

  /** The response of one of our routes. A refusal becomes an error with the server's sentence. */
  async request(path, options) {
    const response = await fetch(`/_/${path}`, options).catch(() => {
      throw new Error("The server does not answer. Start FractalEEG again, then try once more.");
    });
    if (response.ok) return response;
    const reply = await response.json().catch(() => ({}));
    throw new Error(reply.error ?? "That did not work. The server's log says why.");
  },

  /** Slow work answers 202 with a ticket. The server drops it once this page is left. */
  async json(path, options) {
    const page = location.pathname;
    for (let ticket = "new"; ; ) {
      const response = await fe.request(path, { ...options, headers: { ...options?.headers, "X-Ticket": ticket } });
      if (response.status !== 202) return response.json();
      if (location.pathname !== page) throw new Error("The page was left.");
      ticket = response.headers.get("X-Ticket");
    }
  },

  /** Seconds as h:mm:ss, with up to `digits` decimals. */
  elapsed(seconds, digits = 1) {
    const rounded = +Math.abs(seconds).toFixed(digits);
    const two = (n) => String(Math.floor(n)).padStart(2, "0");
    const fraction = String(+(rounded % 1).toFixed(digits)).slice(1);
    return `${seconds < 0 ? "-" : ""}${Math.floor(rounded / 3600)}:${two((rounded / 60) % 60)}:${two(rounded % 60)}${fraction}`;
  },

  /** Seconds from "754" or "0:12:34.5", else NaN. */
  parseElapsed(text) {
    if (!/^\d+(:[0-5]?\d){0,2}(\.\d+)?$/.test(text.trim())) return NaN;
    return text.split(":").reduce((total, part) => 60 * total + Number(part), 0);
  },

  clamp: (value, low, high) => Math.max(low, Math.min(value, high)),

  /** A canvas's pen, cleared, at the screen's density and in CSS pixels. */
  pen(canvas) {
    const { clientWidth: width, clientHeight: height } = canvas;
    const [across, down] = [width, height].map((size) => Math.max(1, Math.round(size * devicePixelRatio)));
    if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
    const pen = canvas.getContext("2d");
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, width, height);
    pen.font = `11px ${getComputedStyle(canvas).fontFamily}`;
    pen.textBaseline = "middle";
    return { pen, width, height };
  },

  /** The colours of the canvases, in the light or the dark scheme. */
  palette() {
    const dark = document.documentElement.dataset.mantineColorScheme === "dark";
    const shared = { candidate: dark ? "240,200,60" : "170,125,0", gap: "128,136,150" };
    return dark
      ? { ...shared, paper: "#1c2129", ink: "#d5dbe5", muted: "#98a2b3", grid: "#333b48", left: "#7db4f7", right: "#f79768", accent: "#8da2fb" }
      : { ...shared, paper: "#ffffff", ink: "#2b3440", muted: "#5c6675", grid: "#dfe3ea", left: "#1357a6", right: "#c2410c", accent: "#3b5bdb" };
  },
};

// Dash ignores a refusal in silence. Once a session has ended, a reload brings the login form.
{
  const plainFetch = window.fetch;
  window.fetch = async (...request) => {
    const response = await plainFetch(...request);
    if (response.status === 401 && response.url.includes("/_dash")) location.reload();
    return response;
  };
}
