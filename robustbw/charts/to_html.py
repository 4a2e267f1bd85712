"""Lay a chart out in HTML, for ``charts.css`` to style. `to_svg.py` draws the marks.

A panel has a title, a key, the ticks of its y axis, and a *window* on a *sheet* that holds the
marks. To zoom in on a day, the sheet is widened and slid along behind the window. Each mark gets a
line of text to itself, which lets a slider's frames share the lines that they have in common.
"""

import json
from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby

from robustbw.charts.marks import Axis, Panel, hour_ticks
from robustbw.charts.to_svg import drawn, percent, swatch
from robustbw.week import DAYS

WIDE = "%mwMWCDU"  # characters that take more room than a digit


def to_html(panels: Sequence[Panel], alt: str, remark: str) -> str:
    """Return the markup of a chart."""
    texts = [text for panel in panels for text in panel.y.ticks.values()]
    gutter = max((len(text) + sum(map(text.count, WIDE)) * 0.6 for text in texts), default=0)
    lines = [
        # The two "ignore" classes keep MathJax from reading a user's $...$ as mathematics.
        f'<div class="rb-chart tex2jax_ignore mathjax_ignore" style="--gutter:{gutter:g}"',
        f'role="img" aria-label="{escape(f"{remark} {alt}".strip())}">',
        _words("rb-remark", remark),
        *(line for panel in panels for line in _panel(panel)),
        "</div>",
    ]
    return "\n".join(filter(None, lines))


def _panel(panel: Panel) -> Iterator[str]:
    kind = "rb-panel rb-week" if panel.is_week else "rb-panel"
    zoom = "" if panel.day is None else f' data-day="{panel.day}" style="--day:{panel.day}"'
    yield f'<div class="{kind}"{zoom}>'
    yield _words("rb-title", panel.title)
    key = "".join(f"<span>{swatch(m)}{escape(m.label)}</span>" for m in panel.marks if m.label)
    unit = f'<span class="rb-unit">{escape(panel.y.label)}</span>'
    yield f'<div class="rb-key">{unit}<div>{key}</div></div>'
    # Paper and slides start from the height in pixels. A screen scales the number with its text.
    height = f'style="height:{panel.height}px;--height:{panel.height}"'
    yield f'<div class="rb-y" {height}>{_ticks(panel.y, "bottom")}</div>'
    yield '<div class="rb-window rb-ruled">' if panel.x.ticks else '<div class="rb-window">'
    yield f'<div class="rb-sheet" {height}>'
    yield from _sheet(panel)
    yield "</div></div>"
    yield _words("rb-x-label", panel.x.label)
    if panel.readings:
        yield from (_reading(*one) for one in [("", panel.periods), *panel.readings.items()])
    yield "</div>"


def _sheet(panel: Panel) -> Iterator[str]:
    yield _grid(panel.x, "left") + _grid(panel.y, "bottom")
    yield from (drawn(mark, panel.x, panel.y) for mark in panel.marks)
    yield f'<div class="rb-x">{_ticks(panel.x, "left")}</div>'
    if panel.is_week:  # these take the place of the days' names when it is zoomed
        hours = {at: text for day in range(len(DAYS)) for at, text in hour_ticks(day).items()}
        yield f'<div class="rb-x rb-hours">{_ticks(Axis(0, panel.x.high, "", hours), "left")}</div>'


def _words(kind: str, text: str) -> str:
    return f'<div class="{kind}">{escape(text)}</div>' if text else ""


def _ticks(axis: Axis, edge: str) -> str:
    spans = []
    for share, text in zip(axis.share(list(axis.ticks)), axis.ticks.values(), strict=True):
        at_end = " data-end" if share > 0.95 else ""  # centred, its words would stick out
        spans.append(f'<span{at_end} style="{edge}:{percent(share)}">{escape(text)}</span>')
    return "".join(spans)


def _grid(axis: Axis, edge: str) -> str:
    places = axis.share(list(axis.ticks) if axis.grid else [])
    return "".join(f'<i class="rb-grid-{edge}" style="{edge}:{percent(p)}"></i>' for p in places)


def _reading(name: str, texts: Sequence[str]) -> str:
    """Store what a reader who points at a period is told, as runs of equal text."""
    runs = [[len(list(run)), text] for text, run in groupby(texts)]
    value = json.dumps(runs, separators=(",", ":")).replace("'", "\\u0027")
    return f"<data title=\"{escape(name)}\" value='{escape(value, quote=False)}'></data>"
