"""A browser, and the built site served to it. ROBUSTBW_SITE names another site to test."""

import os
import shutil
import sys
import threading
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from itertools import product
from pathlib import Path
from urllib.parse import urljoin

import pytest
from playwright.sync_api import sync_playwright
from tabs import make_as_new

from benchmarks.lab import BROWSERS, find_browser

sys.path.append(str(Path(__file__).parents[2] / "book/_ext"))  # as _config.yml does for Sphinx

SITE = Path(os.environ.get("ROBUSTBW_SITE") or Path(__file__).parents[2] / "_build/html").resolve()
DESKTOP = {"viewport": {"width": 1400, "height": 900}}
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
SCREENS = {"desktop": DESKTOP, "phone": PHONE, "dark phone": PHONE | {"color_scheme": "dark"}}
# With no graphics card, imitating one is slower than drawing without.
FLAGS = ["--disable-quic", "--disable-gpu", "--disable-software-rasterizer"]
# No other host can be reached. Intercepting requests would do that too, but turns the cache off.
FLAGS += ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
# Most pages live for a few seconds, which is too short for optimised code to pay.
UNOPTIMISED = "--js-flags=--no-opt --no-maglev --no-wasm-tier-up --no-wasm-dynamic-tiering"
BLANK = "/blank"
UNFOLD = "for (const fold of document.querySelectorAll('article details')) fold.open = true"


def pytest_generate_tests(metafunc):
    """Run a test on every page of the book, or on every page that has slides."""
    for argument, sign in {"book_page": b"", "deck_page": b'id="summary"'}.items():
        if argument in metafunc.fixturenames:
            pages = [path for path in SITE.glob("book/*.html") if sign in path.read_bytes()]
            # With no pages, one case still runs, to say that the site is missing.
            names = sorted(f"book/{path.name}" for path in pages) or ["book/index.html"]
            metafunc.parametrize(argument, names)


def cannot_run(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def site():
    if not (SITE / "index.html").exists():
        cannot_run(f"there is no site in {SITE}: run make book")
    return SITE


class QuietHandler(SimpleHTTPRequestHandler):
    def handle(self):
        # A test may close its page while a font or a script is still on its way.
        with suppress(ConnectionError):
            super().handle()

    def do_GET(self):
        if self.path != BLANK:
            return super().do_GET()
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        return self.end_headers()

    def end_headers(self):
        self.send_header("Cache-Control", "max-age=3600")
        super().end_headers()

    def log_message(self, *_arguments):
        pass


@pytest.fixture(scope="session")
def site_url(site):
    # Served below the host's root, as on GitHub Pages, so that an absolute link breaks here too.
    handler = partial(QuietHandler, directory=site.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{site.name}/"
        server.shutdown()


def as_long_as_can_be(fixture_name, config):
    """Playwright's event loop would get in the way of other tests, which start kernels."""
    return "session" if config.option.markexpr == "browser" else "module"


@pytest.fixture(scope=as_long_as_can_be)
def launch():
    executable = find_browser()
    if executable is None:
        cannot_run(f"none of {', '.join(BROWSERS)} is on PATH")
    with sync_playwright() as playwright:
        start = partial(playwright.chromium.launch, executable_path=executable)
        yield lambda *flags: start(args=[*FLAGS, *flags])


@pytest.fixture(scope=as_long_as_can_be)
def browser(launch):
    return launch(UNOPTIMISED)


@pytest.fixture(scope="module")
def busy_browser(launch):
    """For a page that works for minutes."""
    with launch() as browser:
        yield browser


@pytest.fixture
def new_page(browser):
    """Open a blank tab on one of the screens. Its requests to other hosts are never sent."""
    contexts = []

    def open_tab(screen="desktop", **options):
        contexts.append(browser.new_context(**SCREENS[screen], **options))
        return contexts[-1].new_page()

    yield open_tab
    for context in contexts:
        context.close()


@pytest.fixture(scope=as_long_as_can_be)
def spare_tabs(browser):
    """For each screen, a tab that an earlier test has finished with."""
    return {}


@pytest.fixture
def borrow_page(browser, site_url, spare_tabs):
    """Open a blank tab that later tests will use too. For scripts of its own, use `new_page`."""
    borrowed = []

    def borrow(screen):
        page = spare_tabs.pop(screen, None) or browser.new_context(**SCREENS[screen]).new_page()
        borrowed.append((screen, page))
        return page

    yield borrow
    for screen, page in borrowed:
        if screen in spare_tabs or page.context.pages != [page]:
            page.context.close()
        else:
            make_as_new(page, SCREENS[screen]["viewport"], urljoin(site_url, BLANK))
            spare_tabs[screen] = page


@pytest.fixture
def visit(site_url, new_page, borrow_page):
    """Open a page of the site, and fail the test if the browser complains of anything.

    With any of Playwright's options, the tab is a new one and has nothing cached.
    """
    complaints, pages = [], []

    def note_message(message):
        if message.type == "error":
            complaints.append(f"{message.text} at {message.location['url']}")

    def note_request(request):
        if not request.url.startswith(site_url):
            complaints.append(f"a request outside the site: {request.url}")

    def note_error(error):
        complaints.append(str(error))

    listeners = {"console": note_message, "pageerror": note_error, "request": note_request}

    def open_page(name, screen="desktop", unfold=True, **options):
        page = new_page(screen, **options) if options else borrow_page(screen)
        pages.append(page)
        for event, listener in listeners.items():
            page.on(event, listener)
        page.goto(site_url + name)
        if options.get("java_script_enabled", True):
            page.evaluate("async () => { await window.MathJax?.startup?.promise }")
            if unfold:
                page.evaluate(UNFOLD)
        return page

    yield open_page
    for page, (event, listener) in product(pages, listeners.items()):
        page.remove_listener(event, listener)
    assert complaints == []


@pytest.fixture
def firefox_path():
    executable = shutil.which("firefox-esr") or shutil.which("firefox")
    return executable or cannot_run("neither firefox-esr nor firefox is on PATH")


@pytest.fixture
def nginx_path():
    executable = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
    return executable or cannot_run("nginx is not installed")


@pytest.fixture
def drag():
    """Drag a mouse or a finger through places in an element, given as shares across and up.

    A finger's drag returns how far down it scrolled the page.
    """

    def through(element, places, how):
        element.evaluate("(it) => it.scrollIntoView({ block: 'center', behavior: 'instant' })")
        box, page = element.bounding_box(), element.page
        path = [
            {"x": box["x"] + across * box["width"], "y": box["y"] + (1 - up) * box["height"]}
            for across, up in places
        ]
        if how == "mouse":
            page.mouse.move(**path[0])
            page.mouse.down()
            for point in path[1:]:
                page.mouse.move(**point)
            page.mouse.up()
            return None
        # Playwright itself can only tap.
        session = page.context.new_cdp_session(page)

        def touch(kind, *points):
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": list(points)})

        start = page.evaluate("scrollY")
        touch("touchStart", path[0])
        for point in path[1:]:
            touch("touchMove", point)
        # A finger lifted on the move sets the page gliding, under whatever the test does next.
        page.wait_for_timeout(300)
        touch("touchEnd")
        return page.evaluate("scrollY") - start

    return through
