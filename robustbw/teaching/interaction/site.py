"""Sliders on the built site: native inputs over frames that Python drew in advance.

The script that brings this markup to life is ``web/sliders.js``.
"""

import json
from itertools import count, product

from robustbw._html import Html, element
from robustbw.teaching import web
from robustbw.teaching.interaction.controls import (
    Choice,
    Control,
    Controls,
    Stepper,
    as_text,
    panel_controls,
    positions,
    shared_controls,
    ticks_html,
)
from robustbw.teaching.interaction.frames import Draw, draw_frame

# A page has a kernel to itself, so these numbers are unique within the page.
_input_numbers = count(1)


def site_view(draw: Draw, controls: Controls) -> str:
    """Draw a frame for every combination of positions, and return the HTML that shows them."""
    # Most of a frame is the same as in the others. So each different line is stored once, and
    # a frame is a list of line numbers.
    numbers: dict[str, int] = {}
    frames = []
    for values in product(*map(positions, controls.values())):
        markup = draw_frame(draw, controls, dict(zip(controls, values, strict=True)))
        frames.append([numbers.setdefault(line, len(numbers)) for line in markup.split("\n")])

    # How far one step of each control moves through the list of frames.
    strides, stride = {}, 1
    for name in reversed(list(controls)):
        strides[name] = stride
        stride *= len(positions(controls[name]))

    lines, shared, columns = list(numbers), shared_controls(controls), []
    for own in panel_controls(controls):
        first = sum(positions(c).index(c.start) * strides[n] for n, c in (shared | own).items())
        still = Html("\n".join(lines[number] for number in frames[first]))
        view = element("div", {"class": "rb-view"}, still)
        columns.append(element("div", {}, _inputs(own, strides), view))
    return element(
        "div",
        {"class": "rb-sliders tex2jax_ignore mathjax_ignore"},
        _inputs(shared, strides),
        element("div", {"class": "rb-columns"}, *columns),
        element("noscript", {}, element("p", {}, "The controls need JavaScript.")),
        web.data({"lines": lines, "frames": frames}),
    )


def _inputs(controls: Controls, strides: dict[str, int]) -> Html:
    rows = []
    for name, control in controls.items():
        key = f"rb-control-{next(_input_numbers)}"
        common = {"id": key, "name": name, "data-stride": strides[name], "autocomplete": "off"}
        # Disabled until the script runs, so that without it no control can contradict the still.
        field = _field(control, common | {"disabled": True})
        label = element("label", {"for": key}, control.label)
        rows.append(element("div", {"class": "rb-control"}, label, *field))
    return element("div", {"class": "rb-controls"}, *rows)


def _field(control: Control, common: dict[str, object]) -> list[Html]:
    texts = [as_text(value) for value in positions(control)]
    first = positions(control).index(control.start)
    if isinstance(control, Choice):
        options = (
            element("option", {"value": at, "selected": at == first}, text)
            for at, text in enumerate(texts)
        )
        return [element("select", common, *options)]
    span = {"type": "range", "min": 0, "max": len(texts) - 1, "value": first}
    words = {"aria-valuetext": texts[first], "data-texts": json.dumps(texts)}
    track = element("input", common | span | words), ticks_html(control)
    parts = [
        element("span", {"class": "rb-value", "aria-hidden": "true"}, texts[first]),
        element("div", {"class": "rb-track"}, *track),
    ]
    if isinstance(control, Stepper):
        buttons = (
            element("button", {"type": "button", "data-move": move, "disabled": True}, text)
            for move, text in [(-1, "Back"), (1, "Next")]
        )
        parts.append(element("div", {"class": "rb-buttons"}, *buttons))
    return parts
