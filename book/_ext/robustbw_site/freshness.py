"""Keep an incremental build as trustworthy as a clean one.

Sphinx reads a page again only when its own file changes. Here a page is also read again when
the code or data behind it has changed, or when it gave a warning last time.
"""

import logging
from hashlib import sha256
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

import robustbw

STAMP = "robustbw_inputs"


def setup(app: Sphinx) -> None:
    """Stamp the pages that are read cleanly, and treat all others as out of date."""
    stamps = _Stamps(_digest_of_inputs(app.srcdir))
    logging.getLogger("sphinx").addHandler(stamps)
    app.connect("env-get-outdated", stamps.outdated)
    app.connect("source-read", stamps.begin_page)
    app.connect("doctree-read", stamps.end_page, priority=999)
    app.connect("env-merge-info", stamps.receive_pages, priority=999)
    # Writing is quick, and a broken reference is only reported while its page is written.
    app.connect("env-updated", lambda _app, env: sorted(env.found_docs))


class _Stamps(logging.Handler):
    def __init__(self, digest: str) -> None:
        super().__init__(logging.WARNING)
        self._digest = digest
        self._warned = False

    def emit(self, record: logging.LogRecord) -> None:
        self._warned = True

    def outdated(self, _app: Sphinx, env: BuildEnvironment, *_changes: object) -> list[str]:
        return [page for page in env.found_docs if env.metadata[page].get(STAMP) != self._digest]

    def begin_page(self, *_arguments: object) -> None:
        self._warned = False

    def end_page(self, app: Sphinx, _doctree: nodes.document) -> None:
        if not self._warned:
            app.env.metadata[app.env.docname][STAMP] = self._digest

    def receive_pages(self, _app: Sphinx, env: BuildEnvironment, pages: list[str], _: Any) -> None:
        # A page that another process read has its warnings repeated here, just before it arrives.
        for page in pages if self._warned else []:
            env.metadata[page].pop(STAMP, None)
        self._warned = False


def _digest_of_inputs(root: Path) -> str:
    """Hash every file, other than the page itself, that can change what a page says."""
    package = Path(robustbw.__file__).parent.rglob("*")
    beside_pages = (
        path
        for path in (root / "book").rglob("*")
        if path.suffix not in {".ipynb", ".md", ".bib"} and "_static" not in path.parts
        if path.name != "reminders.toml"  # only exams read it
    )
    digest = sha256()
    for path in sorted([*package, *beside_pages, root / "requirements.txt"]):
        # Scripts and styles are published afresh by every build.
        if (
            path.is_file()
            and "__pycache__" not in path.parts
            and path.suffix not in {".js", ".css"}
        ):
            digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()
