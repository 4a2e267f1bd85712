"""Put sliders over a figure, in a notebook and on the built site alike."""

from collections.abc import Callable
from typing import TypeVar

from robustbw._optional import require
from robustbw.teaching import web
from robustbw.teaching.interaction.controls import Choice, Control, Controls, Slider
from robustbw.teaching.interaction.frames import Draw, draw_stills, site_view

__all__ = ["Choice", "Slider", "sliders"]

DrawT = TypeVar("DrawT", bound=Draw)


def sliders(**controls: Control) -> Callable[[DrawT], DrawT]:
    """Show a drawing function's figure under controls for its arguments.

    In a notebook the controls call the function again at every move. On the
    built site they choose among frames drawn in advance, one for each combination of stops.
    The function returns a chart from `charts`, which takes a few milliseconds, or any
    Matplotlib figure. A figure's ``alt`` attribute, if it has one, is that frame's alt text.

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
    if web.without_widgets():
        web.show(site_view(draw, controls), lambda: draw_stills(draw, controls))
    else:
        require("anywidget", "teaching")
        from robustbw.teaching.interaction.notebook import live_view

        live_view(draw, controls).show(draw_stills(draw, controls))
