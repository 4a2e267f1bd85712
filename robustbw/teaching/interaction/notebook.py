"""Sliders and games in a running notebook, where a drawing function is called at every move."""

import traceback
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import anywidget
import ipywidgets as widgets
import traitlets
from IPython.display import display

from robustbw._html import Html, element
from robustbw.charts.stills import Still, image_html
from robustbw.teaching import web
from robustbw.teaching.interaction.controls import (
    Choice,
    Control,
    Controls,
    Slider,
    Stepper,
    as_text,
    panel_controls,
    shared_controls,
    ticks_html,
)
from robustbw.teaching.interaction.frames import Draw, draw_frame

LABEL_WIDTH = 130  # pixels
# ipywidgets' own margins and readout, which the ticks must allow for to line up with the track.
TICKS_MARGIN = f"-14px 90px 0 {LABEL_WIDTH + 18}px"

# The picture stands in for a widget that is absent, and for JupyterLab's error about that.
STAND_IN = """
body:has(.rb-live-{key}) .rb-still-{key},
.jp-OutputArea:has(.rb-still-{key}):not(:has(.rb-live-{key})) .jupyter-widgets {{ display: none }}
"""


class View(anywidget.AnyWidget):
    """A widget that shows markup as the site would: a frame of a slider, or a game.

    Attributes:
        markup: What to show.
        dragged: The slider whose handle the reader last dragged in the picture, and to where.
    """

    _esm = web.script("widget.js") + "\nexport default { render };"
    _css = web.styles()

    markup = traitlets.Unicode().tag(sync=True)
    dragged = traitlets.Dict().tag(sync=True)


class _Live(widgets.VBox):  # type: ignore[misc]
    def __repr__(self) -> str:
        return ""  # A viewer with no widgets would print this over the picture.


def show(widget: Any, stills: Sequence[Still]) -> None:
    """Display a widget, and pictures of it that stay in the notebook when its kernel has gone."""
    live = _Live([widget])
    key = live.model_id
    parts = [element("style", {}, Html(STAND_IN.format(key=key)))]
    for one in stills:
        parts += [image_html(one), element("p", {}, one["note"])]
    saved = {"text/html": element("div", {"class": f"rb-still-{key}"}, *parts)}
    display(live.add_class(f"rb-live-{key}"))  # type: ignore[no-untyped-call]
    display(saved, raw=True)  # type: ignore[no-untyped-call]


def live_view(draw: Draw, controls: Controls) -> Any:
    """Return a widget with the controls above the pictures that they redraw."""
    shared = shared_controls(controls)
    inputs = {name: _input(control) for name, control in shared.items()}
    columns = []
    for own in panel_controls(controls):
        own_inputs = {name: _input(control) for name, control in own.items()}
        view = _following(draw, controls, inputs | own_inputs)
        columns.append(widgets.VBox([*own_inputs.values(), view], layout={"flex": "1 1 280px"}))
    rows = [_row(shared[name], widget) for name, widget in inputs.items()]
    pictures = widgets.Box(columns, layout={"flex_flow": "row wrap", "grid_gap": "12px"})
    # By this class, web/view.js finds the pictures that zoom together.
    return widgets.VBox([*rows, pictures], layout={"max_width": "760px"}).add_class("rb-sliders")


def _following(draw: Draw, controls: Controls, inputs: dict[str, Any]) -> View:
    """Return a picture that follows its inputs.

    It redraws inside the widget's own message. The browser holds back a widget's next value
    until that message is finished, and then sends only the latest, so no backlog can form.
    """

    def frame() -> str:
        return draw_frame(draw, controls, {name: _value(one) for name, one in inputs.items()})

    def follow(_change: object) -> None:
        try:
            view.markup = frame()
        except Exception:
            # JupyterLab would file it in the log console, and leave a stale picture on show.
            view.markup = element("pre", {"role": "alert"}, traceback.format_exc())

    def drag(change: Any) -> None:
        name, value = change.new["control"], change.new["value"]
        control = controls.get(name)
        if isinstance(control, Slider):
            inputs[name].value = min(control.stops, key=lambda stop: abs(stop - value))

    # An exception in this first drawing is left to fail the cell, where nbval can see it.
    view = View(markup=frame())
    view.observe(drag, names="dragged")
    for widget in inputs.values():
        widget.observe(follow, names="value")
    return view


def _row(control: Control, widget: Any) -> Any:
    if isinstance(control, Choice):
        return widget
    ticks = ticks_html(control, by_value=not control.log)
    parts = [widget, widgets.HTML(ticks, layout={"margin": TICKS_MARGIN})]
    if isinstance(control, Stepper):
        parts.append(widgets.HBox([_button("Back", widget, -1), _button("Next", widget, 1)]))
    return widgets.VBox(parts)


def _button(text: str, slider: Any, move: int) -> Any:
    button = widgets.Button(description=text)
    button.on_click(lambda _: setattr(slider, "value", slider.value + move))
    end = slider.max if move > 0 else slider.min
    widgets.dlink((slider, "value"), (button, "disabled"), lambda value: value == end)
    return button


def _input(control: Control) -> Any:
    common = {
        "description": control.label,
        "value": control.start,
        "style": {"description_width": f"{LABEL_WIDTH}px"},
        "layout": {"width": "auto"},
    }
    if isinstance(control, Choice):
        return widgets.Dropdown(options=control.options, **common)
    if control.log:
        return widgets.SelectionSlider(options=[(as_text(s), s) for s in control.stops], **common)
    span = {"min": control.stops[0], "max": control.stops[-1], "step": control.step}
    if isinstance(control.step, int):
        return widgets.IntSlider(**span, **common)
    shown = (Decimal(f"{one:.10g}") for one in (control.step, control.stops[0], control.start))
    places = max(0, *(-int(one.as_tuple().exponent) for one in shown))
    return widgets.FloatSlider(readout_format=f".{places}f", **span, **common)


def _value(widget: Any) -> Any:
    # The browser adds up steps in floating point, and 0.30000000000000004 would reach a title.
    return round(widget.value, 10) if isinstance(widget.value, float) else widget.value
