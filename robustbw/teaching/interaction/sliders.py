"""Put sliders over a figure, in a notebook and on the site. ``web/sliders.js`` works them."""

import json
import math
import time
import traceback
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import count, product
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from robustbw._html import Html, element
from robustbw._optional import require
from robustbw.charts import Chart
from robustbw.charts.axes import number_axis
from robustbw.charts.marks import Handle, Panel
from robustbw.charts.stills import Still, image_html, still
from robustbw.charts.styles import building_site
from robustbw.teaching import web

from .controls import Control, Controls, Slider, Stepper, Value, as_text, panel_controls, positions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .notebook import View

Draw = Callable[..., "Chart | Figure"]
DrawT = TypeVar("DrawT", bound=Draw)

MOST_TICKS = 50
# The build gives each page a kernel of its own. Elsewhere, several kernels may share a page.
_input_numbers = count(1 if building_site() else time.time_ns())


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
        if web.without_widgets():
            web.show(site_view(draw, controls), lambda: draw_stills(draw, controls))
        else:
            live_view(draw, controls).show(draw_stills(draw, controls))
        return draw

    return decorate


def live_view(draw: Draw, controls: Controls) -> "View":
    """Return sliders that call the drawing function at every move.

    It redraws inside the widget's own message. The browser holds back a widget's next value
    until that message is finished, and then sends only the latest, so no backlog can form.
    """
    require("anywidget", "teaching")
    from .notebook import View

    controls = {name: c.finer() if isinstance(c, Slider) else c for name, c in controls.items()}

    def frame(places: dict[str, int]) -> str:
        values = {name: positions(controls[name])[place] for name, place in places.items()}
        try:
            return draw_frame(draw, controls, values)
        except Exception:
            # JupyterLab would file it in the log console, and leave a stale picture on show.
            return element("pre", {"role": "alert"}, traceback.format_exc())

    def follow(change: Any) -> None:
        view.drawn = {at: frame(new) for at, new in change.new.items() if new != change.old.get(at)}

    # An exception in this first drawing is left to fail the cell, where nbval can see it.
    view = View(markup=sliders_html(draw, controls))
    view.observe(follow, names="wanted")
    return view


def site_view(draw: Draw, controls: Controls) -> Html:
    """Return sliders with a frame for every combination of their positions, to need no Python."""
    # Most of a frame is the same as in the others. So each different line is stored once, and
    # a frame is a list of line numbers.
    numbers: dict[str, int] = {}
    frames = []
    for values in product(*map(positions, controls.values())):
        markup = draw_frame(draw, controls, dict(zip(controls, values, strict=True)))
        frames.append([numbers.setdefault(line, len(numbers)) for line in markup.split("\n")])
    warning = element("noscript", {}, element("p", {}, "The controls need JavaScript."))
    return sliders_html(draw, controls, warning, web.data({"lines": [*numbers], "frames": frames}))


def sliders_html(draw: Draw, controls: Controls, *more: Html) -> Html:
    """Return the controls, over each picture as it starts."""
    # A control's stride is how far one step of it moves through the site's list of frames.
    sizes = [len(positions(control)) for control in controls.values()]
    strides = {name: math.prod(sizes[at + 1 :]) for at, name in enumerate(controls)}

    def inputs(some: Controls) -> Html:
        rows = (_control(name, control, strides[name]) for name, control in some.items())
        return element("div", {"class": "rb-controls"}, *rows)

    shared, panels = panel_controls(controls)
    columns = []
    for own in panels:
        start: dict[str, Any] = {name: control.start for name, control in (shared | own).items()}
        frame = draw_frame(draw, controls, start)
        columns.append(element("div", {}, inputs(own), element("div", {"class": "rb-view"}, frame)))
    parts = inputs(shared), element("div", {"class": "rb-columns"}, *columns), *more
    return element("div", {"class": "rb-sliders tex2jax_ignore mathjax_ignore"}, *parts)


def _control(name: str, control: Control, stride: int) -> Html:
    key, values = f"rb-control-{next(_input_numbers)}", positions(control)
    texts, first = [as_text(value) for value in values], values.index(control.start)
    # Disabled until the script runs, so that without it no control can contradict the picture.
    field = {"id": key, "name": name, "data-stride": stride, "autocomplete": "off", "disabled": ""}
    parts = [element("label", {"for": key}, control.label)]
    if isinstance(control, Slider):
        field |= {"type": "range", "min": 0, "max": len(texts) - 1, "value": first}
        field |= {"aria-valuetext": texts[first], "data-texts": json.dumps(texts)}
        parts += [
            element("span", {"class": "rb-value", "aria-hidden": "true"}, texts[first]),
            element("div", {"class": "rb-track"}, element("input", field), ticks_html(control)),
        ]
    else:
        options = (
            element("option", {"value": at, "selected": at == first}, text)
            for at, text in enumerate(texts)
        )
        parts.append(element("select", field, *options))
    if isinstance(control, Stepper):
        buttons = (
            element("button", {"type": "button", "data-move": move, "disabled": ""}, text)
            for move, text in [(-1, "Back"), (1, "Next")]
        )
        parts.append(element("div", {"class": "rb-buttons"}, *buttons))
    return element("div", {"class": "rb-control"}, *parts)


def ticks_html(slider: Slider) -> Html:
    """Return a scale to go under a slider: a few round numbers, and its stops if they are few."""
    stops, whole = slider.stops, isinstance(slider.step, int)
    scale = number_axis((stops[0], stops[-1]), log=slider.log, whole=whole, most=5)

    def mark(tag: str, value: float, text: str = "") -> Html:
        place = np.interp(value, stops, np.linspace(0, 1, len(stops)))
        return element(tag, {"style": f"left:{place:.2%}"}, text)

    ticks = [mark("i", value) for value in (stops if len(stops) <= MOST_TICKS else scale.ticks)]
    numbers = [mark("b", value, text) for value, text in scale.ticks.items()]
    return element("div", {"class": "rb-ticks", "aria-hidden": "true"}, *ticks, *numbers)


def draw_frame(draw: Draw, controls: Controls, values: Mapping[str, Value]) -> Html:
    """Call a drawing function with these values of its controls, and return its picture."""
    picture = _picture(draw, values)
    if isinstance(picture, Chart):
        panels = tuple(_draggable(panel, controls, values) for panel in picture.panels)
        return Html(replace(picture, panels=panels)._markup())
    image = still(picture)
    image["alt"] = image["alt"] or f"The figure for {_settings(controls, values)}"
    return image_html(image)


def draw_stills(draw: Draw, controls: Controls) -> list[Still]:
    """Draw each picture as it starts. An algorithm's first step is blank, so draw its last."""
    stills, (shared, panels) = [], panel_controls(controls)
    for own in panels:
        values: dict[str, Any] = {
            name: control.stops[-1] if isinstance(control, Stepper) else control.start
            for name, control in (shared | own).items()
        }
        picture = _picture(draw, values)
        note = f"A still for {_settings(controls, values)}. Run the notebook to use the controls."
        stills.append(still(picture.figure() if isinstance(picture, Chart) else picture, note))
    return stills


def _draggable(panel: Panel, controls: Controls, values: Mapping[str, Value]) -> Panel:
    """Let a panel's dots be dragged, if there is just one slider whose value they can be."""
    names = []
    for name, control in controls.items():
        if isinstance(control, Slider) and values[name] == panel.at:
            first, last = panel.x.share([control.stops[0], control.stops[-1]])
            if 0 <= first < 0.25 and 0.75 < last <= 1:  # it runs from near one end to the other
                names.append(name)
    if panel.at is None or len(names) != 1 or any(isinstance(m, Handle) for m in panel.marks):
        return panel
    return replace(panel, marks=[*panel.marks, Handle(panel.at, names[0], line=False)])


def _picture(draw: Draw, values: Mapping[str, Value]) -> "Chart | Figure":
    picture = draw(**values)
    if not (isinstance(picture, Chart) or hasattr(picture, "savefig")):
        raise TypeError(
            "a drawing function must return a Matplotlib Figure or a Chart, "
            f"not {type(picture).__name__}"
        )
    return picture


def _settings(controls: Controls, values: Mapping[str, Value]) -> str:
    return ", ".join(f"{c.label} = {as_text(values[name])}" for name, c in controls.items())
