"""Publish the package's scripts and styles."""

import os
from pathlib import Path

from sphinx.application import Sphinx

from robustbw.charts.styles import SITE_VARIABLE
from robustbw.teaching import web


def setup(app: Sphinx) -> None:
    """Write the files before any page, so that its links to them carry their checksums."""
    os.environ[SITE_VARIABLE] = "1"  # the kernels inherit it
    app.connect("builder-inited", _write)
    app.add_css_file("robustbw.css")
    app.add_js_file("robustbw.js")
    app.add_css_file("print.css", priority=900)  # after the styles that it overrides
    app.add_js_file("print.js")


def _write(app: Sphinx) -> None:
    static = Path(app.outdir) / "_static"
    static.mkdir(parents=True, exist_ok=True)
    (static / "robustbw.css").write_text(web.styles(), "utf-8")
    # The braces keep the script's names out of the page's.
    (static / "robustbw.js").write_text(f'"use strict";\n{{\n{web.script("site.js")}}}\n', "utf-8")
