"""Sliders on the built site: native inputs over frames that Python drew in advance.

The script that brings this markup to life is ``web/sliders.js``.
"""

import json
from html import escape
from itertools import count, product

from robustbw.teaching import web
from robustbw.teaching.interaction.controls import (
    Choice,
    Control,
    Controls,
    Slider,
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

    lines, shared, strides = list(numbers), shared_controls(controls), _strides(controls)
    columns = []
    for own in panel_controls(controls):
        still = "\n".join(lines[number] for number in frames[_first_frame(shared | own, strides)])
        columns.append(f'<div>{_inputs(own, strides)}<div class="rb-view">{still}</div></div>')
    return (
        '<div class="rb-sliders tex2jax_ignore mathjax_ignore">'
        f'{_inputs(shared, strides)}<div class="rb-columns">{"".join(columns)}</div>'
        "<noscript><p>The controls need JavaScript.</p></noscript>"
        f"{web.data({'lines': lines, 'frames': frames})}</div>"
    )


def _strides(controls: Controls) -> dict[str, int]:
    """How far one step of each control moves through the list of frames."""
    strides, stride = {}, 1
    for name in reversed(list(controls)):
        strides[name] = stride
        stride *= len(positions(controls[name]))
    return strides


def _first_position(control: Control) -> int:
    return positions(control).index(control.start)


def _first_frame(controls: Controls, strides: dict[str, int]) -> int:
    return sum(_first_position(control) * strides[name] for name, control in controls.items())


def _inputs(controls: Controls, strides: dict[str, int]) -> str:
    inputs = "".join(_input(name, control, strides[name]) for name, control in controls.items())
    return f'<div class="rb-controls">{inputs}</div>'


def _input(name: str, control: Control, stride: int) -> str:
    key = f"rb-control-{next(_input_numbers)}"
    # Disabled until the script runs, so that without it no control can contradict the still.
    common = f'id="{key}" name="{escape(name)}" data-stride="{stride}" autocomplete="off" disabled'
    field = _select(control, common) if isinstance(control, Choice) else _range(control, common)
    return (
        f'<div class="rb-control"><label for="{key}">{escape(control.label)}</label>{field}</div>'
    )


def _select(choice: Choice, common: str) -> str:
    options = "".join(
        f'<option value="{index}"{" selected" if text == choice.start else ""}>'
        f"{escape(as_text(text))}</option>"
        for index, text in enumerate(choice.options)
    )
    return f"<select {common}>{options}</select>"


def _range(slider: Slider, common: str) -> str:
    texts, first = [as_text(stop) for stop in slider.stops], _first_position(slider)
    buttons = "".join(
        f'<button type="button" data-move="{move}" disabled>{text}</button>'
        for move, text in [(-1, "Back"), (1, "Next")]
    )
    buttons = f'<div class="rb-buttons">{buttons}</div>' if isinstance(slider, Stepper) else ""
    return (
        f'<span class="rb-value" aria-hidden="true">{texts[first]}</span><div class="rb-track">'
        f'<input type="range" {common} min="0" max="{len(texts) - 1}" value="{first}" '
        f'aria-valuetext="{texts[first]}" data-texts="{escape(json.dumps(texts))}">'
        f"{ticks_html(slider)}</div>{buttons}"
    )
