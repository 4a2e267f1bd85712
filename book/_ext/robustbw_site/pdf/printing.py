"""Have a browser print a manuscript, fill in its page numbers, and add its bookmarks."""

import shutil
import subprocess
import sys
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Browser, Error, Page, Playwright
from pypdf import PdfReader, PdfWriter
from pypdf.generic import Fit, IndirectObject

from robustbw_site.pdf.manuscript import Entry, Manuscript

MAX_PASSES = 4
OLDEST = 131  # the first Chromium that prints in a page's margins
ON_PATH = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
# Playwright knows where macOS and Windows keep the first two. The last is its own download.
CHANNELS = ["chrome", "msedge", None]
DOWNLOAD = [sys.executable, "-m", "playwright", "install", "--only-shell", "chromium"]
ADVICE = f"""The PDF is printed by Chromium, Chrome or Edge, of version {OLDEST} or later.
None is installed, and none could be downloaded and started. Install one and try again.
On Debian: sudo apt-get install chromium"""


class CannotPrintError(Exception):
    """Something keeps the book from being printed, or from being printed whole."""


def launch(playwright: Playwright) -> Browser:
    """Start a browser that is new enough. Only a computer that has none downloads one."""
    if browser := _launch_installed(playwright):
        return browser
    print("No browser here can print the book, so Playwright will download one.", flush=True)
    if subprocess.run(DOWNLOAD).returncode == 0 and (browser := _launch_installed(playwright)):
        return browser
    raise CannotPrintError(ADVICE)


def _launch_installed(playwright: Playwright) -> Browser | None:
    paths = [(path, None) for path in map(shutil.which, ON_PATH) if path]
    for path, channel in [*paths, *((None, channel) for channel in CHANNELS)]:
        with suppress(Error):
            browser = playwright.chromium.launch(executable_path=path, channel=channel)
            if int(browser.version.partition(".")[0]) >= OLDEST:
                return browser
            browser.close()
    return None


def print_manuscript(browser: Browser, manuscript: Manuscript, target: Path) -> int:
    """Write the PDF, and return its number of pages."""
    with TemporaryDirectory() as folder, browser.new_context(offline=True) as context:
        source = Path(folder) / "book.html"
        source.write_text(manuscript.html, "utf-8")
        tab = context.new_page()
        _typeset(tab, source)
        proof = _print_with_page_numbers(tab)
    book = PdfWriter(clone_from=proof)
    _add_bookmarks(book, proof, [Entry("contents", "Contents"), *manuscript.contents])
    book.page_mode = "/UseOutlines"
    book.write(target)
    return len(book.pages)


def _typeset(tab: Page, source: Path) -> None:
    faults: list[str] = []
    tab.on("pageerror", lambda error: faults.append(str(error)))
    tab.on("requestfailed", lambda request: faults.append(f"{request.url} is missing"))
    tab.emulate_media(media="print")
    tab.goto(source.as_uri(), timeout=0)
    if not faults:
        faults += tab.evaluate("typesetBook()")  # from _static/paper.js
    if faults:
        raise CannotPrintError("\n    ".join(["The book would not be printed whole:", *faults]))


def _print_with_page_numbers(tab: Page) -> PdfReader:
    """Only a proof can tell on which page an anchor falls. Print until the numbers are right."""
    numbers: dict[str, int] = {}
    for _ in range(MAX_PASSES):
        # Tags let a screen reader follow the book. They take time, and the first proof is not kept.
        content = tab.pdf(prefer_css_page_size=True, print_background=True, tagged=bool(numbers))
        proof = PdfReader(BytesIO(content))
        printed, numbers = numbers, {}
        for name, place in proof.named_destinations.items():
            numbers[name.removeprefix("/")] = 1 + (proof.get_destination_page_number(place) or 0)
        if numbers == printed:
            return proof
        tab.evaluate("(numbers) => numberPages(numbers)", numbers)
    raise CannotPrintError(f"The page numbers still changed after {MAX_PASSES} passes.")


def _add_bookmarks(book: PdfWriter, proof: PdfReader, contents: list[Entry]) -> None:
    places = {name.removeprefix("/"): place for name, place in proof.named_destinations.items()}

    def add(entry: Entry, parent: IndirectObject | None) -> None:
        place = places[entry.anchor]
        bookmark = book.add_outline_item(
            title=f"{entry.number} {entry.title}".strip(),
            page_number=proof.get_destination_page_number(place),
            parent=parent,
            fit=Fit.xyz(top=place.top),
            is_open=entry.is_part,
        )
        for inner in entry.entries:
            add(inner, bookmark)

    for entry in contents:
        add(entry, None)
