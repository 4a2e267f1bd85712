"""Publish the package's scripts and styles, and the libraries and typefaces that come from npm."""

import os
import shutil
from itertools import product

from sphinx.application import Sphinx

from robustbw.charts.styles import SITE_VARIABLE
from robustbw.teaching import web

LIBRARIES = {
    "reveal.js": "reveal.js/dist/reveal.js",
    "reveal.css": "reveal.js/dist/reveal.css",
    "minisearch.js": "minisearch/dist/umd/index.js",
}
TYPEFACES = {"Source Serif 4": "source-serif", "Source Sans 3": "source-sans"}
FACES = {
    "Regular": "font-weight: 400",
    "It": "font-style: italic",
    "Semibold": "font-weight: 600 700",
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
    static, packages = app.outdir / "_static", app.outdir.parent / "runtime/node_modules"
    files, styles = dict(LIBRARIES), [web.styles()]
    for (family, package), (face, look) in product(TYPEFACES.items(), FACES.items()):
        # A browser can embed TrueType in a PDF as a font, where it would trace OpenType's outlines.
        name = f"{family.replace(' ', '')}-{face}.ttf.woff2"
        files[name] = f"{package}/WOFF2/TTF/{name}"
        rule = f'font-family: "{family}"; {look}; font-display: swap; src: url("lib/{name}")'
        styles.append(f"@font-face {{ {rule} }}")
    (static / "lib").mkdir(parents=True, exist_ok=True)
    (static / "robustbw.css").write_text("\n".join(styles), "utf-8")
    # The braces keep the script's names out of the page's.
    (static / "robustbw.js").write_text(f'"use strict";\n{{\n{web.script("site.js")}}}\n', "utf-8")
    if (app.srcdir / "package.json").exists():
        shutil.copytree(packages / "mathjax/es5", static / "mathjax", dirs_exist_ok=True)
        for name, source in files.items():
            shutil.copy(packages / source, static / "lib" / name)
