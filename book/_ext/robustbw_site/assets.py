"""Publish the package's scripts and styles, and the libraries and typefaces that come from npm."""

import os
import shutil
from pathlib import Path

from sphinx.application import Sphinx

from robustbw.charts.styles import SITE_VARIABLE
from robustbw.teaching import web

FACES = ["Regular", "It", "Semibold"]
# For each folder of _static, the files that it takes from node_modules.
FROM_NPM = {
    "lib": ["reveal.js/dist/reveal.js", "reveal.js/dist/reveal.css"],
    "lib/minisearch": ["minisearch/dist/umd/index.js"],
    # A browser can embed TrueType in a PDF as a font, where it would trace OpenType's outlines.
    "fonts": [f"source-serif/WOFF2/TTF/SourceSerif4-{face}.ttf.woff2" for face in FACES]
    + [f"source-sans/WOFF2/TTF/SourceSans3-{face}.ttf.woff2" for face in FACES],
}


def setup(app: Sphinx) -> None:
    """Write the files before any page, so that its links to them carry their checksums."""
    os.environ[SITE_VARIABLE] = "1"  # the kernels inherit it
    app.connect("builder-inited", _write, priority=700)  # once runtime.py has run npm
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
    if not (Path(app.srcdir) / "package.json").exists():
        return
    packages = Path(app.outdir).parent / "runtime/node_modules"
    shutil.copytree(packages / "mathjax/es5", static / "mathjax", dirs_exist_ok=True)
    for folder, files in FROM_NPM.items():
        (static / folder).mkdir(exist_ok=True)
        for file in files:
            shutil.copy(packages / file, static / folder)
