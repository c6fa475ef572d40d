// The address holds the view. Links, forms and lists change it, and the server draws it.
"use strict";

fe.address = (() => {
  let visit = 0;
  let serial = 0;
  let busy = null;
  let watching = null;
  let opener = null; // the button that last acted, and so the one that opened a dialog

  const current = () => ({ path: location.pathname, search: location.search, visit: ++visit });

  /** A redraw replaces the page, so the keyboard's place goes to the new one's like control. */
  function keepFocus() {
    const main = document.querySelector("main");
    const stops = () => [...main.querySelectorAll("a[href], button, input:not([type=hidden]), select, summary")];
    const kind = (element) => `${element.tagName} ${element.name || element.ariaLabel || element.textContent}`;
    const alike = (element) => stops().filter((other) => kind(other) === kind(element));
    const adrift = () => document.activeElement === document.body || document.activeElement.closest("[role=dialog]");
    const [was, before] = [(adrift() && opener) || document.activeElement, main.firstElementChild];
    const place = alike(was).indexOf(was);
    watching?.disconnect();
    if (place < 0 || !(was === opener || was.matches(":focus-visible"))) return;
    watching = new MutationObserver(() => {
      if (before.isConnected) return;
      const target = alike(was)[place];
      if (adrift()) target?.focus({ preventScroll: true });
      if (target) watching.disconnect();
    });
    watching.observe(main, { childList: true, subtree: true });
  }

  function show() {
    const name = location.pathname.slice(1).replace("longterm", "long-term") || "library";
    document.title = `${name[0].toUpperCase()}${name.slice(1)} · FractalEEG`;
    dash_clientside.set_props("address", { data: current() });
  }

  function go(target) {
    const url = new URL(target, location.href);
    if (url.pathname !== location.pathname) window.scrollTo(0, 0);
    if (url.pathname === location.pathname && url.pathname !== "/viewer") keepFocus();
    else watching?.disconnect();
    if (url.href !== location.href) history.pushState(null, "", url);
    show();
  }

  /** This address with some values changed. null takes a name out. */
  function changed(values) {
    const url = new URL(location.href);
    for (const [name, value] of Object.entries(values)) {
      if (value === null) url.searchParams.delete(name);
      else url.searchParams.set(name, value);
    }
    url.search = url.search.replaceAll("%2C", ",");
    return url;
  }

  /** Keep a value in the address without drawing the page again. */
  const note = (values) => history.replaceState(null, "", changed(values));

  function linkTarget(link) {
    const url = new URL(link.href);
    const here = new URLSearchParams(location.search);
    for (const name of (link.dataset.carries || "").split(",")) {
      if (here.has(name) && !url.searchParams.has(name)) url.searchParams.set(name, here.get(name));
    }
    return url;
  }

  function act(element, values, button) {
    if (busy === button) return;
    busy?.classList.remove("busy");
    busy = button;
    busy?.classList.add("busy");
    const { action, target } = element.dataset;
    const inDialog = Boolean(element.closest(".dialog"));
    if (!inDialog) opener = button?.matches(":focus-visible") ? button : null;
    dash_clientside.set_props("action", { data: { action, target, values, inDialog, serial: ++serial } });
  }

  document.addEventListener("click", (event) => {
    if (event.target.closest(".skip")) return document.querySelector("main").focus();
    const button = event.target.closest("button[data-action]");
    if (button) return act(button, Object.fromEntries(new URLSearchParams(location.search)), button);
    const link = event.target.closest("a[href]");
    const plain = !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);
    if (link && plain && link.origin === location.origin && !link.download && link.protocol !== "blob:") {
      event.preventDefault();
      go(linkTarget(link));
    }
  });

  document.addEventListener("submit", (event) => {
    const form = event.target;
    if (form.getAttribute("method") === "post") return;
    event.preventDefault();
    const fields = new FormData(form);
    const values = Object.fromEntries([...fields.keys()].map((name) => [name, fields.getAll(name).join(",")]));
    if (form.dataset.action) return act(form, values, form.querySelector("[type=submit]"));
    for (const [name, usual] of Object.entries(JSON.parse(form.dataset.defaults))) {
      if ([usual, ""].includes(values[name]?.trim())) values[name] = null;
    }
    go(changed(values));
  });

  window.addEventListener("popstate", show);

  function onReply(reply) {
    busy?.classList.remove("busy");
    busy = null;
    if (typeof reply?.go === "string") go(reply.go);
    else if (reply?.go) go(changed(reply.go));
  }

  function onSelect(values, ids) {
    const index = ids.findIndex((id, n) => values[n] && String(values[n]) !== id.was);
    if (index < 0) return;
    const { param, clears } = ids[index];
    const cleared = clears.split(",").filter(Boolean).map((name) => [name, null]);
    go(changed({ ...Object.fromEntries(cleared), [param]: values[index] }));
  }

  function onGraphClick(context) {
    const point = context.triggered[0]?.value?.points?.[0];
    if (!point) return;
    const figure = context.states_list[0].find((state) => state.id.graph === context.triggered_id.graph);
    const trace = figure.value.data[point.curveNumber];
    const { link, links, rows } = trace.meta ?? {};
    // A box or a cell reports where it stands, not which one it is.
    let index = point.pointNumber;
    if (trace.type === "box") index = trace.x.findIndex((x) => Math.abs(x - point.x) < 0.1);
    if (trace.type === "heatmap") index = trace.x.indexOf(point.x);
    const target = link ?? links?.[index];
    if (target) go(target + (rows?.[trace.y.indexOf(point.y)] ?? ""));
  }

  // Plotly reports a shape's two ends, and a drag on one end moves that one alone.
  function onGraphDrag(context) {
    const moved = context.triggered[0]?.value;
    if (moved?.["shapes[0].x0"] === undefined) return;
    const figure = context.states_list[0].find((state) => state.id.graph === context.triggered_id.graph);
    const [name, ...cleared] = figure.value.layout.meta;
    const x = Math.max(0, (moved["shapes[0].x0"] + moved["shapes[0].x1"]) / 2);
    go(changed({ ...Object.fromEntries(cleared.map((other) => [other, null])), [name]: +x.toPrecision(4) }));
  }

  return { changed, current, go, note, onReply, onSelect, onGraphClick, onGraphDrag };
})();
