// The menu opens at the current chapter. On a narrow screen the sidebars are drawers, and a choice
// closes them, even one within the page.

// The theme scrolls the menu to where it was on the last page, and a drawer not at all.
function showCurrentChapter() {
  const link = document.querySelector(".bd-docs-nav a.current");
  const menu = link?.closest(".bd-sidebar-primary");
  if (!link || !menu) return;
  const { top, bottom } = link.getBoundingClientRect();
  if (top < 0 || bottom > innerHeight) menu.scrollTop += top - innerHeight / 3;
}

window.addEventListener("load", showCurrentChapter);
// The theme stops its button's click from bubbling, so listen on the way down.
document.addEventListener(
  "click",
  (event) => {
    const target = /** @type {Element} */ (event.target);
    if (target.closest(".primary-toggle")) setTimeout(showCurrentChapter);
    target.closest("a[href]")?.closest("dialog")?.close();
  },
  { capture: true },
);
