"""A Matplotlib figure shows the numbers it was given."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

import robustbw as rb
from robustbw import charts, paper

TARIFF = rb.Tariff(10, 1)
WEEKS = rb.Scenarios([[2, 6], [4, 10]], [0.75, 0.25])
PLAN = rb.Plan([6, 6], TARIFF)


def test_the_bar_under_a_plan_adds_up_to_its_expected_bill():
    picture = charts.plan_picture(PLAN, WEEKS, TARIFF).figure()
    assert [bar.get_width() for bar in picture.axes[1].patches] == approx([12, 10, 10])
    assert "expected cost 32" in picture.alt


def test_a_users_words_are_not_read_as_mathematics():
    words = r"$\nonsense{$"
    pictures = [
        charts.plan_picture(PLAN, WEEKS, TARIFF, title=words, unit=words).figure(),
        charts.week(WEEKS, {words: PLAN}, title=words, unit=words).figure(),
        charts.curves([1, 2], {words: [1, 2], "other": [2, 1]}, words, words).figure(),
        charts.deviations(rb.evaluate({words: rb.DWC()}, WEEKS, TARIFF)).figure(),
    ]
    for picture in pictures:
        assert picture._repr_png_()[0].startswith(b"\x89PNG")


def test_a_strategy_has_one_colour_in_every_figure():
    drawn = [
        charts.week(lines={"RER 38": PLAN}).figure(),
        charts.curves([1, 2], {"RER average": [1, 2]}, "x", "y").figure(),
        charts.plan_picture(PLAN, WEEKS, TARIFF, title="RER 50").figure(),
        charts.week(lines={"SCC 0.8": PLAN}).figure(),
    ]
    *rer, scc = (picture.axes[0].lines[-1].get_color() for picture in drawn)
    assert len(set(rer)) == 1
    assert scc not in rer


def test_coverage_marks_exactly_the_short_periods():
    [_, short] = charts.coverage(PLAN, WEEKS).figure().axes[0].containers
    assert [box.get_center() for box in short] == [approx((1.5, 2))]


def test_the_papers_figures_are_the_hollow_dots():
    table = paper.reproduce(2, strategies=[rb.DED(), rb.RER(50)]).table2
    lines = charts.against_paper(table).figure().axes[0].lines
    hollow = [x for line in lines if line.get_mfc() == "white" for x in line.get_xdata()]
    assert hollow == [0.2262, 0.5727]


def test_a_day_outside_the_week_is_refused():
    with pytest.raises(ValueError, match="day is 'Tuesday'"):
        charts.week(np.ones(336), day="Tuesday").figure()


def test_every_function_returns_a_figure_that_can_be_drawn_on_and_saved(tmp_path):
    comparison = rb.evaluate([rb.DED(), rb.DWC()], WEEKS, TARIFF)
    table = paper.reproduce(2, strategies=[rb.DED(), rb.RER(50)]).table2
    pictures = {
        "against_paper": charts.against_paper(table).figure(),
        "bills": charts.bills(comparison, dearest=100, title="Bills").figure(),
        "coverage": charts.coverage(PLAN, WEEKS, title="Coverage").figure(),
        "curves": charts.curves(
            [1, 10], {"a": [0.1, 0.2]}, "x", "y", percent=True, log="x", mark=2
        ).figure(),
        "deviations": charts.deviations(comparison, x_range=(0, 2)).figure(),
        "histogram": charts.histogram([1, 2, 2], "x", "weeks", {"mean": 1.7}).figure(),
        "pairs": charts.pairs(
            ("a", {"DED": 0.1}), ("b", {"DED": 0.2}), "x", margins={"DED": 0.01}
        ).figure(),
        "plan_picture": charts.plan_picture(PLAN, WEEKS, TARIFF, top=12).figure(4.2),
        "ranks": charts.ranks({"a": {"DED": 1, "DWC": 2}, "b": {"DWC": 1}}, by="a").figure(),
        "routes": charts.routes(
            {(0, 1): 3, (1, 2): 4, (0, 2): 8}, [0, 1, 2], title="Route"
        ).figure(),
        "tree": charts.tree({(): "root", ("left",): "1", ("right",): "2"}).figure(),
        "week": charts.week(
            paper.instance(0)[0], {"mean": np.ones(336)}, day="Tue", grey="past"
        ).figure(),
    }
    for name, picture in pictures.items():
        assert isinstance(picture, Figure)
        assert picture.alt
        picture.axes[0].axhline(1)
        picture.savefig(tmp_path / f"{name}.png")
    assert pictures["week"].axes[0].get_xlim() == (48, 96)
    assert pictures["plan_picture"].get_figwidth() < pictures["bills"].get_figwidth()
