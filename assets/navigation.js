// Menus close as menus do, and a link into the manual reaches its section.
"use strict";

{
  const openMenus = () => /** @type {NodeListOf<HTMLDetailsElement>} */ (document.querySelectorAll("details.dropdown[open]"));

  document.addEventListener("click", ({ target }) => {
    for (const menu of openMenus()) if (target instanceof Node && target.isConnected && !menu.contains(target)) menu.open = false;
  });

  // Else the next change of a setting would open the menu of subjects again.
  document.addEventListener("toggle", ({ target }) => target instanceof HTMLDetailsElement && target.matches(".sides > :not([open])") && fe.address.note({ who: null }), true);

  document.addEventListener("keydown", ({ key }) => {
    for (const menu of key === "Escape" ? openMenus() : []) {
      menu.open = false;
      menu.querySelector("summary")?.focus();
    }
  });

  /** Dash draws Markdown a moment after the page. */
  fe.showSection = (tries = 300) => {
    const drawn = document.querySelector(".manual h1");
    const section = document.getElementById(`section-${location.hash.slice(1)}`);
    if (!drawn && tries) requestAnimationFrame(() => fe.showSection(tries - 1));
    else if (section) section.scrollIntoView();
    else window.scrollTo(0, 0);
    for (const code of document.querySelectorAll(".manual :is(pre, table)")) code.setAttribute("tabindex", "0");
    return dash_clientside.no_update;
  };
}
