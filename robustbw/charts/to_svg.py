"""Draw one mark of a chart: a shape in SVG, or words in HTML.

Everything is placed in per cent of its panel, and only lines are stretched. So one drawing fits
every screen with its words at full size, and needs no script.
"""

from html import escape

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import Array
from robustbw.charts.marks import Axis, Boxes, Dots, Handle, Line, Mark, Steps, Text, outline

GRAIN = 10_000  # points of a path are whole numbers on a square of this side
DASH_PATTERNS = {"solid": "none", "dashed": "7 4", "dotted": "1.5 3.5", "dashdot": "8 3 2 3"}


def swatch(mark: Mark) -> str:
    """Return the small sample of a mark that stands in the key."""
    if isinstance(mark, Dots):
        shape = _circle(mark, "50%", "50%")
    elif isinstance(mark, Line) or (isinstance(mark, Steps) and mark.floor is None):
        shape = f'<path d="M0 6H22" {_stroke(mark)}/>'
    else:
        shape = '<rect x="5" width="12" height="12" rx="2"/>'
    return _svg(mark, shape, ' viewBox="0 0 22 12"')


def drawn(mark: Mark, x: Axis, y: Axis) -> str:
    """Return a mark's markup, on these axes."""
    match mark:
        case Line():
            return _stretched(mark, f'<path d="{_through(mark, x, y)}" {_stroke(mark)}/>')
        case Steps():
            return _steps(mark, x, y)
        case Boxes():
            return _boxes(mark, x, y)
        case Dots():
            places = zip(x.share(mark.x).flat, (1 - y.share(mark.y)).flat, strict=True)
            dots = (_circle(mark, *map(percent, at)) for at in places if np.isfinite(at).all())
            return _svg(mark, "".join(dots), ' class="rb-dots"')
        case Text():
            return _text(mark, x, y)
        case Handle():
            return _handle(mark, x)
    raise TypeError(f"{type(mark).__name__} cannot be drawn")


def _boxes(mark: Boxes, x: Axis, y: Axis) -> str:
    left, right, bottom, top = mark.edges()
    corners = zip(_across(x, left), _up(y, bottom), _across(x, right), _up(y, top), strict=True)
    path = "".join(f"M{a} {b}H{c}V{d}H{a}z" for a, b, c, d in corners)
    return _stretched(mark, f'<path d="{path}" opacity="{mark.opacity:.2g}"/>')


def _handle(mark: Handle, x: Axis) -> str:
    flags = (" data-log" if x.log else "") + ("" if mark.line else " hidden")
    return (
        f'<span class="rb-handle" data-control="{escape(mark.control)}" data-low="{x.low}" '
        f'data-high="{x.high}"{flags} style="{_colour(mark)};left:{percent(x.share(mark.x))}">'
        "</span>"
    )


def _through(line: Line, x: Axis, y: Axis) -> str:
    known = np.isfinite(x.share(line.x) + y.share(line.y))
    moves = np.where(np.append(False, known[:-1]), "L", "M")[known]
    across, up = _across(x, np.asarray(line.x)[known]), _up(y, np.asarray(line.y)[known])
    return "".join(f"{move}{a} {b}" for move, a, b in zip(moves, across, up, strict=True))


def _steps(mark: Steps, x: Axis, y: Axis) -> str:
    if mark.floor is None:
        path = "".join(_staircase(row, x, y) for row in mark.rows)
        return _stretched(mark, f'<path d="{path}" {_stroke(mark)}/>')
    stairs = [_staircase(row, x, y) for row in np.nan_to_num(mark.rows)]
    shapes = "".join(f'<path d="{d}V{GRAIN}H0z" opacity="{mark.opacity:.2g}"/>' for d in stairs)
    if not mark.floor.any():
        return _stretched(mark, shapes)
    # Filled from zero and then cut off at the floor, the shapes stay the same when a plan moves.
    across, up = outline(mark.floor)
    corners = zip(x.share(across).tolist(), (1 - y.share(up)).tolist(), strict=True)
    edge = ",".join(f"{percent(a)} {percent(b)}" for a, b in corners)
    return _stretched(mark, f"\n{shapes}", f";clip-path:polygon(0 0,{edge},100% 0)")


def _staircase(values: Array, x: Axis, y: Axis) -> str:
    across, up = outline(values)
    if not np.isfinite(up).all():  # a value that is missing leaves a gap
        return _through(Line(across, up), x, y)
    heights = _up(y, up[::2])
    treads = zip(heights, _across(x, across[1::2]), strict=True)
    return f"M0 {heights[0]}" + "".join([f"V{height}H{end}" for height, end in treads])


def _text(mark: Text, x: Axis, y: Axis) -> str:
    style = f"{_colour(mark)};--x:{percent(x.share(mark.x))};--y:{percent(y.share(mark.y))}"
    classes = f"rb-text rb-{mark.side}"
    if mark.frame:
        style += f";border-color:var(--rb-{mark.frame})"
        classes += " rb-framed"
    if mark.bold:
        classes += " rb-bold"
    words = escape(mark.text).replace("\n", "<br>")
    return f'<span class="{classes}" style="{style}">{words}</span>'


def _svg(mark: Mark, shapes: str, attributes: str = "", style: str = "") -> str:
    return f'<svg aria-hidden="true"{attributes} style="{_colour(mark)}{style}">{shapes}</svg>'


def _stretched(mark: Mark, shapes: str, style: str = "") -> str:
    return _svg(mark, shapes, f' viewBox="0 0 {GRAIN} {GRAIN}" preserveAspectRatio="none"', style)


def _circle(mark: Dots, x: str, y: str) -> str:
    look = ' class="rb-hollow"' if mark.hollow else ""
    look += f' opacity="{mark.opacity:g}"' if mark.opacity < 1 else ""
    return f'<circle cx="{x}" cy="{y}" r="{mark.size / 2:g}"{look}/>'


def _stroke(mark: Line | Steps) -> str:
    return (
        f'class="rb-line" stroke-width="{mark.width:g}" opacity="{mark.opacity:g}" '
        f'stroke-dasharray="{DASH_PATTERNS[mark.dash]}"'
    )


def _colour(mark: Mark) -> str:
    return f"color:var(--rb-{mark.colour})"


def _across(axis: Axis, values: ArrayLike) -> list[int]:
    return list((GRAIN * axis.share(values)).round().astype(int).tolist())


def _up(axis: Axis, values: ArrayLike) -> list[int]:
    return [GRAIN - place for place in _across(axis, values)]  # SVG counts from the top


def percent(share: float | Array) -> str:
    """Write a place along a panel, as CSS takes it."""
    return f"{round(100 * float(share), 2):g}%"
