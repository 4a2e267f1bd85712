"""How long a picture takes to follow its slider, in Chromium: on the site and in JupyterLab."""

import shutil
import statistics
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Locator, Page, sync_playwright

from benchmarks.lab import find_browser, jupyterlab, open_notebook, run_all
from benchmarks.measure import Row, duration

ROOT = Path(__file__).parents[1]
CHAPTERS = ("reserving", "dsu", "cc", "scc", "rer")  # the first figure with sliders in each
KEYS = ["ArrowRight"] * 5 + ["ArrowLeft"] * 5

# From a key's press until the frame with the new picture has been painted.
LISTEN = """(frame) => {
    window.moved = new Promise((resolve) => {
        let pressed;
        const first = { once: true, capture: true };
        addEventListener("keydown", (key) => (pressed = key.timeStamp), first);
        new MutationObserver((_, observer) => {
            observer.disconnect();
            requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - pressed)));
        }).observe(frame, { childList: true });
    });
}"""


def _times(page: Page, figure: Locator) -> list[float]:
    """Move each slider of a figure a few stops up from its lowest, and down again."""
    seconds, frame = [], figure.locator(".rb-frame").first
    for slider in figure.get_by_role("slider").all():
        slider.press("Home")
        frame.scroll_into_view_if_needed()
        page.wait_for_timeout(1000)
        for key in KEYS:
            frame.evaluate(LISTEN)
            page.keyboard.press(key)
            seconds.append(page.evaluate("window.moved") / 1000)
    return seconds


def _row(case: str, seconds: list[float], target: float) -> Row:
    median = statistics.median(seconds)
    ours = f"{duration(median)}, at worst {duration(max(seconds))}"
    return Row(case, ours, target=f"< {duration(target)}", met=median < target)


def _on_the_site(page: Page) -> Iterator[Row]:
    seconds = []
    for path in sorted((ROOT / "_build/html/book").glob("*.html")):
        page.goto(path.as_uri())
        page.evaluate("async () => { await window.MathJax?.startup?.promise }")
        page.evaluate("for (const fold of document.querySelectorAll('details')) fold.open = true")
        for figure in page.locator(".rb-sliders:not(:has([data-move]))").all():
            seconds += _times(page, figure)
    if not seconds:
        raise SystemExit("there is no site to time: run make book")
    yield _row("Slider on the site, every figure", seconds, 0.05)


def _in_jupyterlab(page: Page) -> Iterator[Row]:
    with TemporaryDirectory() as name, jupyterlab(Path(name)) as address:
        for chapter in CHAPTERS:
            # A copy, since JupyterLab saves what it runs.
            shutil.copy(ROOT / f"book/{chapter}.ipynb", name)
            open_notebook(page, address.format(f"{chapter}.ipynb"))
            run_all(page)
            page.evaluate("jupyterapp.commands.execute('notebook:expand-all-headings')")
            figures = page.locator(".rb-sliders:not(:has([data-move]))")
            yield _row(f"Slider in JupyterLab, {chapter}", _times(page, figures.first), 0.1)


def slider() -> Iterator[Row]:
    """Press real keys on real sliders."""
    if (executable := find_browser()) is None:
        raise SystemExit("the sliders are timed in Chromium, which is not on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable)
        for measure in (_on_the_site, _in_jupyterlab):
            yield from measure(browser.new_page(viewport={"width": 1400, "height": 1000}))
