"""One picture of a slider figure, as markup. The site and the notebook show the same."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from robustbw._html import Html
from robustbw.charts import Chart
from robustbw.charts.marks import Handle, Panel
from robustbw.charts.stills import Still, image_html, still

from .controls import Controls, Slider, Stepper, Value, as_text, panel_controls, shared_controls

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Draw = Callable[..., "Chart | Figure"]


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
    stills = []
    for own in panel_controls(controls):
        values: dict[str, Any] = {
            name: control.stops[-1] if isinstance(control, Stepper) else control.start
            for name, control in (shared_controls(controls) | own).items()
        }
        picture = _picture(draw, values)
        note = f"A still for {_settings(controls, values)}. Run the notebook to use the controls."
        stills.append(still(picture.figure() if isinstance(picture, Chart) else picture, note))
    return stills


def _draggable(panel: Panel, controls: Controls, values: Mapping[str, Value]) -> Panel:
    """Let a panel's dots be dragged, if there is just one slider whose value they can be."""
    names = [
        name
        for name, control in controls.items()
        if isinstance(control, Slider) and values[name] == panel.at and _spans(control, panel)
    ]
    if panel.at is None or len(names) != 1 or any(isinstance(m, Handle) for m in panel.marks):
        return panel
    return replace(panel, marks=[*panel.marks, Handle(panel.at, names[0], line=False)])


def _spans(slider: Slider, panel: Panel) -> bool:
    """Whether a slider runs from near one end of a panel to near the other."""
    first, last = panel.x.share([slider.stops[0], slider.stops[-1]])
    return bool(0 <= first < 0.25 and 0.75 < last <= 1)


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
