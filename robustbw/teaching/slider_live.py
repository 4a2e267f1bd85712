"""Sliders in a running notebook: widgets that call the drawing function at every move."""

import traceback
from decimal import Decimal
from html import escape
from typing import Any

import ipywidgets as widgets

from robustbw.teaching.slider_controls import (
    Choice,
    Control,
    Controls,
    panel_controls,
    shared_controls,
)
from robustbw.teaching.slider_frames import Draw, draw_frame

# Figures have more pixels than they take up, to stay sharp on dense screens.
SCREEN_SCALE = 0.7
UNSEEN = "display: block; width: 1px; height: 1px; clip-path: inset(50%); overflow: hidden"


def live_view(draw: Draw, controls: Controls) -> Any:
    """Return a widget with the controls above the pictures that they redraw."""
    shared = {name: _input(control) for name, control in shared_controls(controls).items()}
    panels = []
    for own_controls in panel_controls(controls):
        own = {name: _input(control) for name, control in own_controls.items()}
        picture = _Picture(draw, controls, shared | own)
        panels.append(
            widgets.VBox(
                [*own.values(), picture.error, picture.image, picture.alt],
                layout={"flex": "1 1 280px", "max_width": picture.width},
            )
        )
    return widgets.VBox([*shared.values(), widgets.Box(panels, layout={"flex_flow": "row wrap"})])


class _Picture:
    """An image that follows its inputs.

    It redraws inside the widget's own message. The browser holds back a widget's next value
    until that message is finished, and then sends only the latest, so no backlog can form.
    """

    def __init__(self, draw: Draw, controls: Controls, inputs: dict[str, Any]) -> None:
        self._draw, self._controls, self._inputs = draw, controls, inputs
        self.image = widgets.Image(format="png", layout={"width": "100%", "margin": "0"})
        # The image widget has no alt text, so a screen reader gets the description beside it.
        self.alt = widgets.HTML(layout={"height": "1px", "margin": "0", "overflow": "hidden"})
        self.error = widgets.HTML(layout={"display": "none"})
        # An exception in this first drawing is left to fail the cell, where nbval can see it.
        self._redraw()
        for widget in inputs.values():
            widget.observe(self._follow, names="value")

    def _redraw(self) -> None:
        values = {name: _value(widget) for name, widget in self._inputs.items()}
        frame = draw_frame(self._draw, self._controls, values)
        self.width = f"{frame.image.width * SCREEN_SCALE:.0f}px"
        self.image.value = frame.quick_png()
        self.alt.value = f'<span style="{UNSEEN}">{escape(frame.alt)}</span>'

    def _follow(self, _change: object) -> None:
        try:
            self._redraw()
        except Exception:
            # JupyterLab would file it in the log console, and leave a stale picture on show.
            report = escape(traceback.format_exc())
            self.error.value = f'<pre role="alert" style="line-height: 1.3">{report}</pre>'
            self.error.layout.display, self.image.layout.display = None, "none"
        else:
            self.error.layout.display, self.image.layout.display = "none", None


def _input(control: Control) -> Any:
    common = {
        "description": control.label,
        "value": control.start,
        "style": {"description_width": "initial"},
        "layout": {"width": "auto", "max_width": "640px"},
    }
    if isinstance(control, Choice):
        return widgets.Dropdown(options=control.options, **common)
    span = {"min": control.stops[0], "max": control.stops[-1], "step": control.step}
    if isinstance(control.step, int):
        return widgets.IntSlider(**span, **common)
    places = max(map(_decimal_places, [control.step, control.stops[0], control.start]))
    return widgets.FloatSlider(readout_format=f".{places}f", **span, **common)


def _decimal_places(number: float) -> int:
    return max(0, -int(Decimal(f"{number:.10g}").as_tuple().exponent))


def _value(widget: Any) -> Any:
    # The browser adds up steps in floating point, and 0.30000000000000004 would reach a title.
    return round(widget.value, 10) if isinstance(widget.value, float) else widget.value
