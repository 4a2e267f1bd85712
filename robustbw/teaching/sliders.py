"""Put sliders over a figure, in a notebook and on the built site alike."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import IPython.display

from robustbw.teaching.slider_controls import Choice, Control, Controls, Slider
from robustbw.teaching.slider_frames import Draw
from robustbw.teaching.slider_live import live_view
from robustbw.teaching.slider_site import FRAMES_VARIABLE, site_view

__all__ = ["Choice", "Slider", "sliders"]

DrawT = TypeVar("DrawT", bound=Draw)


def sliders(**controls: Control) -> Callable[[DrawT], DrawT]:
    """Show a drawing function's figure under controls for its arguments.

    In a notebook the controls are widgets that call the function again at every move. On the
    built site they choose among frames drawn in advance, one for each combination of stops.
    The figure's ``alt`` attribute, if it has one, is that frame's alt text.

    Args:
        **controls: A :class:`Slider` or a :class:`Choice` for each argument to vary.

    Returns:
        A decorator that displays the figure at once and returns the function unchanged.

    Example:
        In a notebook cell::

            @sliders(slope=Slider("Slope", [0, 1, 2], start=1, step=0.1))
            def draw(slope):
                figure = Figure()
                figure.add_subplot(ylim=(0, 2)).plot([0, slope])
                return figure
    """
    if not controls:
        raise ValueError("sliders needs at least one Slider or Choice")
    for name, control in controls.items():
        if not isinstance(control, Control):
            raise TypeError(f"{name} must be a Slider or a Choice, not {type(control).__name__}")

    def decorate(draw: DrawT) -> DrawT:
        _show(draw, controls)
        return draw

    return decorate


def _show(draw: Draw, controls: Controls) -> None:
    display: Any = IPython.display.display
    if folder := os.environ.get(FRAMES_VARIABLE):
        display({"text/html": site_view(draw, controls, Path(folder))}, raw=True)
    else:
        display(live_view(draw, controls))
