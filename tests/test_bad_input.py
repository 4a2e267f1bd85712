"""Bad values and oversized problems get an error that says what is wrong and where."""

import re
from types import SimpleNamespace

import numpy as np
import pytest

import robustbw as rb
from robustbw import paper
from robustbw.solvers import enumerate_subsets, mip
from robustbw.solvers.highs import Model

TARIFF = rb.Tariff(10, 1)
WEEKS = rb.Scenarios([[1, 2], [3, 4]])
NOT_A_PLAN = SimpleNamespace(plan=lambda scenarios, tariff: [1, 2])

CASES = {
    "demand[1] is nan": lambda: rb.solve([1, np.nan], TARIFF),
    "demand[0] is inf": lambda: rb.solve([np.inf], TARIFF),
    "demand[1, 0] is -3": lambda: rb.Scenarios([[1, 2], [-3, 4]]),
    "demand[1] is None": lambda: rb.solve([1, None], TARIFF),
    "demand[1] is '2'": lambda: rb.solve([1, "2"], TARIFF),
    "demand[0] is 1e+300; it must be at most": lambda: rb.solve([1e300], TARIFF),
    "demand has masked": lambda: rb.solve(np.ma.array([1, 2], mask=[0, 1]), TARIFF),
    "demand is empty": lambda: rb.solve([], TARIFF),
    "row 0 has 2 values and row 1 has 1": lambda: rb.Scenarios([[1, 2], [3]]),
    "one row for each scenario": lambda: rb.Scenarios([1, 2]),
    "probabilities sum to 0.9": lambda: rb.Scenarios([[1], [2]], [0.5, 0.4]),
    "probabilities[1] is -0.5": lambda: rb.Scenarios([[1], [2]], [1.5, -0.5]),
    "there are 2 scenarios": lambda: rb.Scenarios([[1], [2]], [1]),
    "fixed is -1": lambda: rb.Tariff(-1, 1),
    "initial_level is nan": lambda: rb.Tariff(1, 1, np.nan),
    "variable has 3 values, but there are 2": lambda: rb.Tariff([1, 2], [1, 2, 3]),
    "fixed has 1 values, but there are 2": lambda: rb.solve([1, 2], rb.Tariff([1], 1)),
    "recourse has 3 values": lambda: rb.RER([1, 2, 3]).plan(WEEKS, TARIFF),
    "confidence is 80; it must be between 0 and 1 (for 80%, write 0.8)": lambda: rb.CC(80),
    "confidence is 1.5": lambda: rb.SCC(1.5),
    "surcharge is 80": lambda: rb.DSU(80),
    "factor is -2": lambda: rb.Adaptation(-2),
    "penalty must be a robustbw.Penalty": lambda: rb.MinMaxRegret(rb.Adaptation()),
    "scenarios must be a robustbw.Scenarios": lambda: rb.DED().plan([[1, 2]], TARIFF),
    "tariff must be a robustbw.Tariff": lambda: rb.solve([1], 850),
    "the plan has 1 periods": lambda: rb.Penalty().cost(rb.Plan([1], TARIFF), [1, 2], TARIFF),
    "write DED()": lambda: rb.evaluate([rb.DED], WEEKS, TARIFF),
    "two strategies are called DED": lambda: rb.evaluate([rb.DED(), rb.DED()], WEEKS, TARIFF),
    "mine returned list": lambda: rb.evaluate({"mine": NOT_A_PLAN}, WEEKS, TARIFF),
    "on has 1 periods": lambda: rb.evaluate([rb.DED()], WEEKS, TARIFF, on=rb.Scenarios([[1]])),
    "seed is -1": lambda: paper.instance(-1),
    "instances is 0": lambda: paper.reproduce(0),
    "noise is 20": lambda: paper.Settings(noise=20),
    "scaling is 'daily'": lambda: paper.Settings(scaling="daily"),
    "noise_drawn is 'twice'": lambda: paper.Settings(noise_drawn="twice"),
    "fixed is (9, 1)": lambda: paper.Settings(fixed=(9, 1)),
}


@pytest.mark.parametrize("message", CASES)
def test_the_message_names_the_cause(message):
    with pytest.raises(ValueError, match=re.escape(message)):
        CASES[message]()


def test_cc_points_to_scc_when_it_is_too_large():
    scenarios, tariff = paper.instance(0, paper.Settings(scenarios=1000))
    with pytest.raises(rb.TooLargeError, match="use SCC"):
        rb.CC(0.8).plan(scenarios, tariff)
    with pytest.raises(rb.TooLargeError, match="use SCC"):
        enumerate_subsets(scenarios, tariff, 0.8)


def test_cc_still_solves_many_scenarios_when_they_are_easy():
    nested = rb.Scenarios(np.outer(np.arange(1, 201), [1, 2, 3]))
    assert rb.CC(0.8).plan(nested, rb.Tariff(0, 1)).levels.tolist() == [160, 320, 480]


@pytest.mark.parametrize("strategy", [rb.DED(), rb.RER(), rb.MinMaxRegret(), rb.TopUpRecourse()])
def test_a_horizon_past_the_limit_is_refused(strategy):
    with pytest.raises(rb.TooLargeError, match="60,001"):
        strategy.plan(rb.Scenarios(np.ones((1, 60_001))), TARIFF)


def test_a_year_is_within_the_limits():
    scenarios, tariff = paper.instance(0)
    year = rb.Scenarios(np.tile(scenarios.demand, 53))
    for strategy in (rb.SCC(), rb.RER()):
        week = rb.evaluate([strategy], scenarios, tariff)[str(strategy)].plan
        assert strategy.plan(year, tariff).cost == pytest.approx(53 * week.cost, rel=0.01)
    with pytest.raises(rb.TooLargeError, match="changes are this rare"):
        rb.RER().plan(
            rb.Scenarios(year.demand * np.linspace(1, 2, year.periods)), rb.Tariff(1e12, 5)
        )


def test_highs_does_not_pass_off_an_unfinished_search_as_optimal(monkeypatch):
    def stopped_after_one_node(model, seconds, solve=Model.solve):
        model.set_options(mip_max_nodes=1)
        solve(model)
        return "stopped"  # as if its time were up, which a test must not leave to the clock

    monkeypatch.setattr(Model, "solve", stopped_after_one_node)
    weeks, tariff = paper.instance(0, paper.Settings(scenarios=5))
    weeks = rb.Scenarios(weeks.demand[:, :96])
    best = rb.Penalty(10).costs(rb.RER(50).plan(weeks, tariff), weeks, tariff).mean()
    solution = mip.solve_m3(weeks, tariff, 50)
    assert not solution.optimal
    assert solution.objective * (1 - solution.gap) < best <= solution.objective * (1 + 1e-12)
