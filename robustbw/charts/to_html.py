"""Lay a chart out in HTML, for ``charts.css`` to style. `to_svg.py` draws the marks.

A panel has a title, a key, the ticks of its y axis, and a *window* on a *sheet* that holds the
marks. To zoom in on a day, the sheet is widened and slid along behind the window. Each mark gets a
line of text to itself, which lets a slider's frames share the lines that they have in common.
"""

from collections.abc import Sequence
from functools import cache
from itertools import groupby

from robustbw._html import Html, element
from robustbw.charts.marks import Axis, Panel, hour_ticks
from robustbw.charts.to_svg import drawn, percent, swatch
from robustbw.week import DAYS, PERIODS

WIDE = "%mwMWCDU"  # characters that take more room than a digit


def to_html(panels: Sequence[Panel], alt: str, remark: str) -> Html:
    """Return the markup of a chart."""
    texts = [text for panel in panels for text in panel.y.ticks.values()]
    gutter = max((len(text) + sum(map(text.count, WIDE)) * 0.6 for text in texts), default=0)
    label = f"{remark} {alt}".strip()
    look = {"style": f"--gutter:{gutter:g}", "role": "img", "aria-label": label}
    parts = _lines(remark and _div("rb-remark", remark), *map(_panel, panels))
    # The two "ignore" classes keep MathJax from reading a user's $...$ as mathematics.
    return _div("rb-chart tex2jax_ignore mathjax_ignore", parts, **look)


def _panel(panel: Panel) -> Html:
    x, y = panel.x, panel.y
    key = [element("span", {}, swatch(mark), mark.label) for mark in panel.marks if mark.label]
    grid = [
        element("i", {"class": f"rb-grid-{edge}", "style": f"{edge}:{percent(share)}"})
        for axis, edge in [(x, "left"), (y, "bottom")]
        for share in axis.share(list(axis.ticks) if axis.grid else []).tolist()
    ]
    sheet = _lines(
        Html("".join(grid)),
        *(drawn(mark, x, y) for mark in panel.marks),
        _div("rb-x", *_ticks(x, "left")),
        _hours() if panel.is_week else "",
    )
    # What a reader who points at a period is told, as runs of equal text.
    readings = [
        element(
            "data", {"title": name, "value": [[len([*run]), text] for text, run in groupby(texts)]}
        )
        for name, texts in (
            [("", panel.periods), *panel.readings.items()] if panel.readings else []
        )
    ]
    # Paper and slides start from the height in pixels. A screen scales the number with its text.
    height = f"height:{panel.height}px;--height:{panel.height}"
    parts = _lines(
        panel.title and _div("rb-title", panel.title),
        _div("rb-key", element("span", {"class": "rb-unit"}, y.label), element("div", {}, *key)),
        _div("rb-y", *_ticks(y, "bottom"), style=height),
        _div(
            "rb-window rb-ruled" if x.ticks else "rb-window", _div("rb-sheet", sheet, style=height)
        ),
        x.label and _div("rb-x-label", x.label),
        *readings,
    )
    zoom = {} if panel.day is None else {"data-day": panel.day, "style": f"--day:{panel.day}"}
    return _div("rb-panel rb-week" if panel.is_week else "rb-panel", parts, **zoom)


@cache
def _hours() -> Html:
    """Return the ticks that take the place of the days' names when a week is zoomed."""
    hours = {at: text for day in range(len(DAYS)) for at, text in hour_ticks(day).items()}
    return _div("rb-x rb-hours", *_ticks(Axis(0, PERIODS, "", hours), "left"))


def _ticks(axis: Axis, edge: str) -> list[Html]:
    return [
        # Centred on the end of the axis, a tick's words would stick out.
        element("span", {"data-end": share > 0.95, "style": f"{edge}:{percent(share)}"}, text)
        for share, text in zip(axis.share([*axis.ticks]).tolist(), axis.ticks.values(), strict=True)
    ]


def _div(classes: str, *children: str, **attributes: object) -> Html:
    return element("div", {"class": classes, **attributes}, *children)


def _lines(*elements: str) -> Html:
    return Html("\n".join(["", *filter(None, elements), ""]))
