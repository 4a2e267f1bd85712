"""Sliders and games in a running notebook, with the site's own markup, scripts and styles."""

from collections.abc import Sequence

import anywidget
import traitlets
from IPython.display import display

from robustbw._html import Html, element
from robustbw.charts.stills import Still, image_html
from robustbw.teaching import web

# The pictures stand in for a widget that is absent, and for JupyterLab's message about that.
STAND_IN = """
body:has(.rb-live-{key}) .rb-still-{key},
.jp-OutputArea-child:has(+ * .rb-still-{key}):not(:has(.rb-live-{key})) {{ display: none }}
"""


class View(anywidget.AnyWidget):
    """A widget that shows markup as the site would. Its other half is ``web/widget.js``.

    Attributes:
        markup: What to show at first.
        wanted: For each picture, where the reader has put each of its controls.
        drawn: The new frame of each picture whose controls were last moved.
    """

    _esm = web.script("widget.js") + "\nexport default { render };"
    _css = web.styles()

    markup = traitlets.Unicode().tag(sync=True)
    wanted = traitlets.Dict().tag(sync=True)
    drawn = traitlets.Dict().tag(sync=True)

    def __repr__(self) -> str:
        return ""  # A viewer with no widgets would print this over the pictures.

    def show(self, stills: Sequence[Still]) -> None:
        """Display the widget, and pictures that stay in the notebook when its kernel has gone."""
        key = self.model_id
        parts = [element("style", {}, Html(STAND_IN.format(key=key)))]
        for one in stills:
            parts += [image_html(one), element("p", {}, one["note"])]
        saved = {"text/html": element("div", {"class": f"rb-still-{key}"}, *parts)}
        display(self.add_class(f"rb-live-{key}"))  # type: ignore[no-untyped-call]
        display(saved, raw=True)  # type: ignore[no-untyped-call]
