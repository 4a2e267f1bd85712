"""Try every drawing function across its controls, as its chapter declares it.

It happens inside nbval's run, through `in_nbval.py`, so no chapter is run again for it.
"""

from itertools import product

import numpy as np

from robustbw.charts import marks
from robustbw.teaching import Choice, Slider, Stepper
from robustbw.teaching.interaction import sliders
from robustbw.teaching.interaction.controls import panel_controls
from robustbw.teaching.interaction.sliders import draw_frame


def values_to_try(control):
    """Every option; or a slider's ends, and a value in a notebook near each of them."""
    if isinstance(control, Choice):
        return control.options
    stops = control.stops
    inner = stops[1], stops[-2]
    if not control.log:
        inner = round(stops[0] + control.step, 10), round(stops[-1] - control.step, 10)
    return sorted({stops[0], stops[-1], *inner})


def limits(chart):
    return [(axis.low, axis.high) for panel in chart.panels for axis in (panel.x, panel.y)]


def points(mark):
    match mark:
        case marks.Steps():
            return [0], mark.rows
        case marks.Boxes():
            return mark.edges()[:2], mark.edges()[2:]
        case marks.Handle():
            return [mark.x], []
    return mark.x, mark.y


def runs_off(chart):
    shares = [
        axis.share(np.ravel(values))
        for panel in chart.panels
        for mark in panel.marks
        for axis, values in zip((panel.x, panel.y), points(mark), strict=True)
    ]
    return (abs(np.concatenate(shares) - 0.5) > 0.5 + 1e-6).any()


def too_coarse(slider):
    """A slider should feel continuous, unless it counts steps."""
    gaps = np.diff(np.log(slider.stops) if slider.log else slider.stops)
    # Whole numbers can only be roughly even on a logarithmic scale.
    evenness = 2.5 if slider.log and isinstance(slider.step, int) else 1.05
    enough = len(slider.stops) >= (20 if "α" in slider.label else 11)
    return not isinstance(slider, Stepper) and not (enough and gaps.max() < evenness * gaps.min())


def faults(draw, controls):
    """Move each control alone from the start, and then all of them to their extremes."""
    shared, panels = panel_controls(controls)
    first_panel = shared | panels[0]
    start = {name: control.start for name, control in first_panel.items()}
    tried = {name: values_to_try(control) for name, control in controls.items()}
    first = draw(**start)
    dots = sum(panel.at is not None for panel in first.panels)
    if dots and draw_frame(draw, controls, start).count("rb-handle") < dots:
        yield "a dot cannot be dragged"
    for name, values in tried.items():
        if isinstance(controls[name], Slider) and too_coarse(controls[name]):
            yield f"{name} has too few stops, or uneven ones"
        others = [draw(**start | {name: value}) for value in values]
        if all(other._markup() == first._markup() for other in others):
            yield f"{name} does not change the picture"
        if any(limits(other) != limits(first) for other in others):
            yield f"{name} moves the axes"
        if any(map(runs_off, others)):
            yield f"{name} runs off the axes"
    for ends in product(*([values[0], values[-1]] for values in tried.values())):
        chart = draw(**dict(zip(tried, ends, strict=True)))
        if len(ends) > 1 and (runs_off(chart) or limits(chart) != limits(first)):
            yield f"{ends} runs off the axes, or moves them"


def sweep_every_figure():
    def and_sweep(view):
        def draw_and_sweep(draw, controls):
            shown = view(draw, controls)
            assert not (found := list(faults(draw, controls))), found
            return shown

        return draw_and_sweep

    sliders.site_view = and_sweep(sliders.site_view)
    sliders.live_view = and_sweep(sliders.live_view)
