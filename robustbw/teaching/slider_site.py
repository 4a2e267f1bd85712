"""Sliders on the built site: native inputs over frames that were drawn in advance.

The script that brings this markup to life is ``book/_static/sliders.js``.
"""

import json
from hashlib import sha256
from html import escape
from itertools import count, product
from pathlib import Path
from typing import TypedDict

from robustbw.teaching.slider_controls import (
    Choice,
    Control,
    Controls,
    as_text,
    panel_controls,
    positions,
    shared_controls,
)
from robustbw.teaching.slider_frames import Draw, Frame, draw_frame

FRAMES_VARIABLE = "ROBUSTBW_FRAMES"
"""The environment variable in which the site's build names a folder for the frames."""

FRAMES_URL = "_frames"
"""Where a page looks for its frames, relative to itself."""

# A page has a kernel to itself, so these numbers are unique within the page.
_input_numbers = count(1)


class _SavedFrame(TypedDict):
    src: str
    alt: str
    width: int
    height: int


def site_view(draw: Draw, controls: Controls, folder: Path) -> str:
    """Save a frame for every combination of positions, and return the HTML that shows them."""
    shared, panels = shared_controls(controls), panel_controls(controls)
    frames = _save_frames(draw, controls, folder)
    strides = _strides(controls)
    pictures = "".join(
        f'<div class="rb-panel">{_inputs(own, strides)}'
        f"{_image(frames[_first_frame(shared | own, strides)])}</div>"
        for own in panels
    )
    # Written as an escape, "<" cannot close the script element from inside an alt text.
    listing = json.dumps(frames).replace("<", "\\u003c")
    return (
        '<div class="rb-sliders tex2jax_ignore mathjax_ignore">'
        f'<div class="rb-shared">{_inputs(shared, strides)}</div>'
        f'<div class="rb-panels">{pictures}</div>'
        '<p class="rb-status" role="status"></p>'
        "<noscript><p>The controls need JavaScript.</p></noscript>"
        f'<script type="application/json">{listing}</script></div>'
    )


def _save_frames(draw: Draw, controls: Controls, folder: Path) -> list[_SavedFrame]:
    folder.mkdir(parents=True, exist_ok=True)
    return [
        _save(draw_frame(draw, controls, dict(zip(controls, values, strict=True))), folder)
        for values in product(*map(positions, controls.values()))
    ]


def _save(frame: Frame, folder: Path) -> _SavedFrame:
    png = frame.small_png()
    # Named by content, equal frames share a file and no browser can cache a stale one.
    name = f"{sha256(png).hexdigest()[:16]}.png"
    (folder / name).write_bytes(png)
    width, height = frame.image.size
    return {"src": f"{FRAMES_URL}/{name}", "alt": frame.alt, "width": width, "height": height}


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


def _image(frame: _SavedFrame) -> str:
    return (
        f'<img src="{frame["src"]}" alt="{escape(frame["alt"])}" '
        f'width="{frame["width"]}" height="{frame["height"]}" loading="lazy">'
    )


def _inputs(controls: Controls, strides: dict[str, int]) -> str:
    return "".join(_input(control, strides[name]) for name, control in controls.items())


def _input(control: Control, stride: int) -> str:
    key = f"rb-control-{next(_input_numbers)}"
    # Disabled until the script runs, so that without it no control can contradict the still.
    common = f'id="{key}" data-stride="{stride}" autocomplete="off" disabled'
    build = _select if isinstance(control, Choice) else _range
    field = build(
        [as_text(value) for value in positions(control)], _first_position(control), common
    )
    return (
        f'<div class="rb-control"><label for="{key}">{escape(control.label)}</label>{field}</div>'
    )


def _select(texts: list[str], first: int, common: str) -> str:
    options = "".join(
        f'<option value="{index}"{" selected" if index == first else ""}>{escape(text)}</option>'
        for index, text in enumerate(texts)
    )
    return f"<select {common}>{options}</select>"


def _range(texts: list[str], first: int, common: str) -> str:
    return (
        f'<input type="range" {common} min="0" max="{len(texts) - 1}" value="{first}" '
        f'aria-valuetext="{texts[first]}" data-texts="{escape(json.dumps(texts))}">'
        f'<span class="rb-value" aria-hidden="true" style="min-width: {max(map(len, texts))}ch">'
        f"{texts[first]}</span>"
    )
