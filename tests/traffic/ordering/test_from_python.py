"""`traffic.order`, and the worked order in the docs."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from command_samples import DEMAND, PRICES, TARIFF, TIMES

import robustbw as rb
from robustbw import traffic
from robustbw.extensions import TwoProviders

DOCS = Path(__file__).parents[3] / "docs" / "commands.md"
WEEKS = traffic.Weeks(DEMAND, TIMES[::336].date, "Mbit/s")

pytestmark = pytest.mark.usefixtures("run")  # for its folder and its date


@pytest.mark.filterwarnings("ignore::robustbw.traffic.TrafficWarning")
def test_the_worked_order_in_the_docs(run):
    section = DOCS.read_text("utf-8").split("## A worked order")[1].split("\n## ")[0]
    export, command, shown, program = re.findall(r"```\w+\n(.*?)```", section, re.DOTALL)
    exec(export, {})
    line = command.replace("\\\n", "").removeprefix("robustbw").strip()
    exec(program, names := {})
    assert shown in run(line)[1]
    assert shown in repr(names["order"])
    assert names["order"].reservations == json.loads(run(f"{line} --json")[1])["reservations"]
    assert "Bandwidth plan for trunk.csv" in Path("order.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--adaptation 2 --history 2", {"rule": rb.Adaptation(2), "history": 2}),
        ("--forecast --step 7", {"forecast": True, "step": 7}),
        ("--forecast --step 7", {"strategy": rb.OnLevels(traffic.Forecast(rb.RER(20)), step=7)}),
        ("--strategy scc --levels 60,120", {"strategy": rb.OnLevels(rb.SCC(), [60, 120])}),
    ],
)
def test_it_agrees_with_the_command(run, flags, options):
    found = json.loads(run(f"plan in.csv {PRICES} {flags} --json")[1])
    order = traffic.order(WEEKS, tariff=TARIFF, **options)
    assert order.reservations == found["reservations"]
    assert order.invoice == found["bills"]["plan"]["invoice"]
    assert vars(order.baselines["flat"]) == found["bills"]["flat"]


def test_prices_may_vary_over_the_week():
    tariff = rb.Tariff(np.linspace(10, 90, 336), np.linspace(1, 3, 336), initial_level=50)
    order = traffic.order(WEEKS, tariff=tariff, history=2)
    frame = order.to_frame()
    assert frame["cost"].sum() == pytest.approx(order.invoice)
    assert (frame["end"] - frame["start"]).dt.total_seconds().sum() == 168 * 3600
    assert "1 to 3 over 336 periods" in order.report()


def test_a_recourse_price_for_another_tariff_gets_a_warning(run):
    with pytest.warns(traffic.TrafficWarning, match="RER 50 is out of scale"):
        traffic.order(WEEKS, traffic.Forecast(rb.RER(50)), traffic.MonthlyTariff(0.5, 1.2))
    assert not traffic.order(WEEKS, rb.RER(50), TARIFF).notes
    assert "out of scale" in run("backtest in.csv --fixed 1 --monthly 1.2 --strategy rer:50")[2]


def test_notes_name_no_flags_and_do_not_pile_up():
    weeks = traffic.Weeks(DEMAND[:1], TIMES[:1].date, "Mbit/s", "UTC+01:00")
    with pytest.warns(traffic.TrafficWarning) as caught:
        order = traffic.order(weeks, tariff=rb.Tariff(1e9, 1, initial_level=1e-3), levels=[0, 50])
    notes = tuple(str(warning.message) for warning in caught)
    assert len(notes) >= 5
    assert not any("--" in note for note in notes)
    assert order.report() == order.report()
    assert order.notes == notes


def test_a_notebook_shows_the_bills_and_keeps_text_as_text():
    order = traffic.order(WEEKS, tariff=TARIFF, currency="<b>")
    assert f"<td>{order.invoice:,.2f}</td>" in order._repr_html_()
    assert "<b>" not in order._repr_html_()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weeks": rb.Scenarios(DEMAND)}, "as from traffic.read_weeks"),
        ({"weeks": traffic.Weeks(DEMAND, WEEKS.mondays, None)}, "unknown unit.*`unit`"),
        ({"strategy": TwoProviders(TARIFF)}, "has a plan for each of two providers, but an order"),
        ({"tariff": None}, "give a tariff"),
        ({"strategy": TARIFF}, "is not a strategy"),
        ({"strategy": rb.Replan(rb.RER(20))}, "decides during the week"),
        ({"strategy": rb.OnLevels(rb.DED(), step=5), "levels": [7]}, "no level can be"),
        ({"history": 7}, "`history` is 7"),
        ({"week": "2024-03-05"}, "starts on 2024-03-04"),
        ({"week": "2024-01-08"}, "`week` is 2024-01-08"),
        ({"held_price": 1}, "needs `held_level`"),
        ({"held_level": -1}, "held_level"),
        ({"currency": 3}, "`currency` is 3"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        traffic.order(**{"weeks": WEEKS, "tariff": TARIFF} | options)
