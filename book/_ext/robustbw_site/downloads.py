"""Publish the files that a reader can download: chapters, worksheets and the wheel."""

import json
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sphinx.application import Sphinx
from sphinx.util import logging

from robustbw.classroom import write_worksheets
from robustbw.classroom.handouts.install import WHEEL
from robustbw.classroom.notebooks import notebook_bytes
from robustbw_site.cells import VALUES, executed_cells
from robustbw_site.markup import header_menu
from robustbw_site.portable import portable_cells

logger = logging.getLogger(__name__)

WORKSHEETS = "worksheets"
CHAPTERS = "_sources"  # where the theme's download button points


def setup(app: Sphinx) -> None:
    """Write the wheel and the worksheets first, so that a page links only to what exists."""
    app.connect("builder-inited", _write_wheel)
    app.connect("builder-inited", _write_worksheets)
    app.connect("html-page-context", _offer_wheel, priority=600)
    app.connect("build-finished", _write_chapters)


def _write_wheel(app: Sphinx) -> None:
    root = app.srcdir
    if not (root / "pyproject.toml").exists():
        logger.info("this book has no pyproject.toml, so its site serves no wheel")
        return
    # From a copy, so that nothing left by an earlier build can slip into the wheel.
    with TemporaryDirectory() as folder:
        bytecode = shutil.ignore_patterns("__pycache__")  # which another process may be writing
        shutil.copytree(root / "robustbw", Path(folder, "robustbw"), ignore=bytecode)
        for name in ["pyproject.toml", "README.md", "LICENSE"]:
            shutil.copy(root / name, folder)
        command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", "."]
        build = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if Path(folder, WHEEL).exists():
            shutil.copy(Path(folder, WHEEL), app.outdir)
        else:
            logger.warning("%s was not built:\n%s%s", WHEEL, build.stdout, build.stderr)


def _write_worksheets(app: Sphinx) -> None:
    target = app.outdir / WORKSHEETS
    shutil.rmtree(target, ignore_errors=True)
    target.mkdir(parents=True)
    try:
        paths = write_worksheets(app.srcdir / "book", target, address=app.config.html_baseurl)
    except ValueError as error:  # a malformed exercise need not hide the build's other warnings
        logger.warning("%s", error)
        return
    for path in paths:
        _write_as_script(path)


def _write_chapters(app: Sphinx, failure: Exception | None) -> None:
    """Replace Sphinx's copies of the chapters, which only jupyterlab-myst can show."""
    static, address = app.srcdir / "book/_static", app.config.html_baseurl
    for page in [] if failure else sorted(app.env.found_docs):
        target = app.outdir / CHAPTERS / f"{page}.ipynb"
        if not target.exists():
            continue
        try:
            values = app.env.metadata[page].get(VALUES, {})
            cells = portable_cells(executed_cells(app, page), values, static, address)
        except (ValueError, OSError) as error:
            logger.warning("%s", error, location=page)
            continue
        target.write_bytes(notebook_bytes(cells))
        _write_as_script(target)


def _write_as_script(notebook: Path) -> None:
    """A page opened from a file may load a script, and nothing else. See notebooks.js."""
    text = json.dumps(notebook.read_text("utf-8"))
    script = f"document.currentScript.dataset.notebook = {text};\n"
    notebook.with_suffix(".ipynb.js").write_text(script, "utf-8")


def _offer_wheel(app: Sphinx, _page: str, _template: str, context: dict[str, Any], _: Any) -> None:
    if (app.outdir / WHEEL).exists():
        header_menu(context, "download-buttons").append(
            {
                "type": "link",
                "url": context["pathto"](WHEEL, resource=True),
                "text": "robustbw wheel",
                "tooltip": "Download the Python package, to run a notebook",
                "icon": "fas fa-box",
                "label": "download-wheel-button",
            }
        )
