"""The sliders' machinery, and every drawing function in the book across its controls."""

import importlib
import json
import re
import sys
import types
from io import BytesIO
from itertools import product
from pathlib import Path

import ipywidgets as widgets
import nbformat
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from robustbw.teaching.slider_controls import panel_controls, shared_controls
from robustbw.teaching.slider_frames import draw_frame
from robustbw.teaching.slider_live import live_view
from robustbw.teaching.slider_site import FRAMES_VARIABLE, site_view
from robustbw.teaching.sliders import Choice, Slider, sliders

BOOK = Path(__file__).parents[1] / "book"
HEIGHT = Slider("Height", [0, 2, 10], start=2)
COLOURS = Choice("Colour", ["red", "green", "blue"], start=("red", "blue"))


def bar(height, colour="red"):
    figure = Figure((1.5, 1), dpi=60)
    figure.add_axes((0, 0, 1, 1), ylim=(0, 10)).bar([0], [height], color=colour)
    figure.alt = f"{colour} {height!r}"
    return figure


def find(widget, kind):
    found = [widget] if isinstance(widget, kind) else []
    return found + [
        match for child in getattr(widget, "children", []) for match in find(child, kind)
    ]


def visible_text(view):
    texts = [html.value for html in find(view, widgets.HTML) if html.layout.display != "none"]
    return [re.sub("<.*?>", "", text) for text in texts]


def listed_frames(html):
    return json.loads(re.search(r"<script.*?>(.*?)</script>", html)[1])


@pytest.mark.parametrize(
    ("stops", "step", "expected"),
    [([0, 5], None, 1), (np.array([0, 5]), 5, 5), ([0, 0.5], None, 0.01), ([0, 5], 0.5, 0.5)],
)
def test_a_slider_has_one_kind_of_number(stops, step, expected):
    slider = Slider("x", stops, 0, step)
    assert slider.step == expected
    assert {type(number) for number in [*slider.stops, slider.start]} == {type(expected)}


@pytest.mark.parametrize(
    ("declare", "message"),
    [
        (lambda: Slider("Cost", [1], 1), "Cost: stops"),
        (lambda: Slider("Cost", [2, 1], 1), "increasing"),
        (lambda: Slider("Cost", [1, np.inf], 1), "finite"),
        (lambda: Slider("Cost", [1, 3], 2), r"start must be one of \[1, 3\], not 2"),
        (lambda: Slider("Cost", [1, 3], 1, step=0), "step"),
        (lambda: Choice("Plan", ["a", "a"], "a"), "all different"),
        (lambda: Choice("Plan", ["a", "b"], ("a", "c")), "not 'c'"),
        (lambda: Choice("Plan", ["a", "b"], ()), "at least one"),
        (lambda: panel_controls({"a": COLOURS, "b": Choice("B", "xy", ("x",))}), "same length"),
        (sliders, "at least one"),
    ],
)
def test_a_bad_declaration_is_refused(declare, message):
    with pytest.raises(ValueError, match=message):
        declare()


def test_the_wrong_kind_of_control_or_picture_is_refused():
    with pytest.raises(TypeError, match="height must be a Slider or a Choice"):
        sliders(height=(0, 10))
    with pytest.raises(TypeError, match="must return a Matplotlib Figure, not NoneType"):
        sliders(height=HEIGHT)(lambda height: None)


@pytest.mark.parametrize(("on_site", "kind"), [(False, widgets.VBox), (True, dict)])
def test_the_decorator_displays_once_and_returns_the_function(monkeypatch, tmp_path, on_site, kind):
    shown = []
    monkeypatch.setattr("IPython.display.display", lambda view, **_: shown.append(view))
    monkeypatch.setenv(FRAMES_VARIABLE, str(tmp_path) if on_site else "")
    assert sliders(height=HEIGHT)(bar) is bar
    assert [type(view) for view in shown] == [kind]


def test_a_live_slider_redraws_between_its_stops():
    view = live_view(bar, {"height": HEIGHT})
    [slider], [image] = find(view, widgets.IntSlider), find(view, widgets.Image)
    before = bytes(image.value)
    slider.value = 7
    assert (slider.min, slider.max) == (0, 10)
    assert bytes(image.value) != before
    assert visible_text(view) == ["red 7"]


def test_a_live_fraction_is_free_of_rounding_error():
    view = live_view(bar, {"height": Slider("Height", [0, 1], 0, step=0.005)})
    [slider] = find(view, widgets.FloatSlider)
    slider.value = 0.1 + 0.2
    assert visible_text(view) == ["red 0.3"]
    assert slider.readout_format == ".3f"


def test_live_panels_share_the_slider_but_not_the_dropdown():
    view = live_view(bar, {"height": HEIGHT, "colour": COLOURS})
    find(view, widgets.Dropdown)[1].value = "green"
    assert visible_text(view) == ["red 2", "green 2"]
    find(view, widgets.IntSlider)[0].value = 5
    assert visible_text(view) == ["red 5", "green 5"]


def test_a_live_error_replaces_the_picture_until_the_next_good_value():
    view = live_view(lambda height: bar(1 / height), {"height": HEIGHT})
    [slider], [image] = find(view, widgets.IntSlider), find(view, widgets.Image)
    slider.value = 0
    assert "ZeroDivisionError" in visible_text(view)[0]
    assert image.layout.display == "none"
    slider.value = 1
    assert visible_text(view) == ["red 1.0"]
    assert image.layout.display is None


def test_site_panels_share_their_frames(tmp_path):
    html = site_view(bar, {"height": HEIGHT, "colour": COLOURS}, tmp_path)
    frames = listed_frames(html)
    assert len(frames) == 9
    assert {Path(frame["src"]).name for frame in frames} == {p.name for p in tmp_path.iterdir()}
    assert re.findall(r'<img .*?alt="(.*?)"', html) == ["red 2", "blue 2"]
    # As the page's script will: the third height and the second colour.
    height_stride, colour_stride, _ = map(int, re.findall(r'data-stride="(\d+)"', html))
    assert frames[2 * height_stride + colour_stride]["alt"] == "green 10"


def test_site_labels_options_and_alt_text_are_escaped(tmp_path):
    choice = Choice("a<b & c", ["</script>", '"<i>'], start='"<i>')
    html = site_view(lambda name: Figure((1, 1)), {"name": choice}, tmp_path)
    assert ">a&lt;b &amp; c</label>" in html
    assert "<i>" not in html
    assert listed_frames(html)[0]["alt"] == "The figure for a<b & c = </script>"


def test_a_palette_keeps_flat_colours_exact_and_edges_close():
    def draw():
        figure = Figure((4, 3), dpi=100)
        axes = figure.add_subplot()
        for index, walk in enumerate(np.random.default_rng(0).normal(size=(8, 60)).cumsum(axis=1)):
            axes.plot(walk)
            axes.axvspan(7 * index, 7 * index + 5, color=f"C{index}", alpha=0.05, linewidth=0)
        return figure

    frame = draw_frame(draw, {}, {})
    small = Image.open(BytesIO(frame.small_png()))
    true = np.asarray(frame.image, dtype=int).reshape(-1, 3)
    error = abs(np.asarray(small.convert("RGB")).reshape(-1, 3) - true).max(axis=1)
    colours, which, counts = np.unique(true, axis=0, return_inverse=True, return_counts=True)
    assert small.mode == "P"
    assert len(colours) > 1000
    assert not error[counts[which.ravel()] > 1000].any()
    assert error.mean() < 2


def values_to_try(control):
    """Every option; or a slider's ends, and a live value in its first and its last gap."""
    if isinstance(control, Choice):
        return control.options
    stops, step = control.stops, control.step
    middles = [(stops[0] + stops[1]) / 2, (stops[-2] + stops[-1]) / 2]
    live = [round(stops[0] + (middle - stops[0]) // step * step, 10) for middle in middles]
    return sorted({stops[0], stops[-1], *map(type(step), live)})


def look(draw, values):
    """A figure's pixels and its axes' limits."""
    figure = draw(**values)
    pixels = draw_frame(lambda: figure, {}, {}).image.tobytes()
    return hash(pixels), [(axes.get_xlim(), axes.get_ylim()) for axes in figure.axes]


def runs_off(figure):
    """Whether anything drawn lies beyond the axes. Of a zoomed week, only the top counts."""
    for axes in figure.axes:
        data, (left, right) = axes.dataLim, axes.get_xlim()
        sideways = data.x0 < left - 1e-6 or data.x1 > right + 1e-6
        if data.y1 > max(axes.get_ylim()) + 1e-6 or (sideways and "day" not in axes.get_xlabel()):
            return True
    return False


def faults(draw, controls):
    """Move each control alone from the start, and then all of them to each extreme together."""
    first_panel = shared_controls(controls) | panel_controls(controls)[0]
    start = {name: control.start for name, control in first_panel.items()}
    tried = {name: values_to_try(control) for name, control in controls.items()}
    pixels, limits = look(draw, start)
    for name, values in tried.items():
        looks = [look(draw, start | {name: value}) for value in values if value != start[name]]
        if all(other == pixels for other, _ in looks):
            yield f"{name} does not change the picture"
        if any(other != limits for _, other in looks):
            yield f"{name} moves the axes"
    for end in (0, -1) if len(controls) > 1 else ():
        corner = {name: values[end] for name, values in tried.items()}
        if look(draw, corner)[1] != limits:
            yield f"{corner} moves the axes"
    for ends in product(*([values[0], values[-1]] for values in tried.values())):
        if runs_off(draw(**dict(zip(tried, ends, strict=True)))):
            yield f"{ends} runs off the axes"


def test_the_sweep_notices_a_dead_control_and_moving_axes():
    def autoscaled(height):
        figure = bar(height)
        figure.axes[0].set_ylim(0, height + 1)
        return figure

    controls = {"height": HEIGHT}
    assert "runs off the axes" in next(faults(lambda height: bar(99 * height), controls), "")
    assert list(faults(bar, controls | {"colour": COLOURS})) == []
    assert list(faults(lambda height: bar(1), controls)) == ["height does not change the picture"]
    assert list(faults(autoscaled, controls)) == ["height moves the axes"]


def cells_up_to_last_slider(path):
    cells = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    while cells and "@sliders" not in cells[-1]:
        cells.pop()
    return cells


@pytest.mark.parametrize(
    "chapter", [path.name for path in sorted(BOOK.glob("*.ipynb")) if cells_up_to_last_slider(path)]
)
def test_every_drawing_function_in_the_book(chapter, monkeypatch):
    declared = []
    # By name, since robustbw.teaching.sliders as an attribute is the decorator, not its module.
    module = importlib.import_module("robustbw.teaching.sliders")
    monkeypatch.setattr(module, "_show", lambda *declaration: declared.append(declaration))
    monkeypatch.chdir(BOOK)
    notebook = types.ModuleType("chapter")
    # Registered, so that what a cell defines can be pickled for a process pool.
    monkeypatch.setitem(sys.modules, notebook.__name__, notebook)
    found = {}
    for number, cell in enumerate(cells_up_to_last_slider(BOOK / chapter), 1):
        exec(compile(cell, f"{chapter}, code cell {number}", "exec"), vars(notebook))
        if declared:
            found[number] = [fault for declaration in declared for fault in faults(*declaration)]
            declared.clear()
    assert found
    assert {number: wrong for number, wrong in found.items() if wrong} == {}
