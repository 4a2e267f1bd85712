"""Two providers, against every pair of plans and against a MIP."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from programmes import add_levels, add_shortfall, least, model
from slow_and_sure import problems, random_problem, recourse_objective, reservation_costs

import robustbw as rb
from robustbw.extensions import TwoProviders, two_providers

CAPACITY = st.sampled_from([None, 0, 4, 9])


@given(problems(most_periods=3), st.integers(0, 9), st.integers(0, 3), CAPACITY)
def test_with_a_step_it_beats_every_pair_of_plans(problem, fixed, variable, capacity):
    (scenarios, first), second = problem, rb.Tariff(fixed, variable)
    plan = rb.OnLevels(TwoProviders(second, capacities=(None, capacity), recourse=6), step=4).plan(
        scenarios, first
    )
    x, y = (
        np.array(list(product(range(0, top + 1, 4), repeat=scenarios.periods)))
        for top in (20, 12 if capacity is None else capacity)
    )
    missing = np.maximum(scenarios.demand - (x[:, None] + y)[:, :, None], 0).sum(axis=3)
    bills = reservation_costs(x, first)[:, None] + reservation_costs(y, second)
    assert plan.objective == pytest.approx((bills + 6 * missing @ scenarios.probabilities).min())
    assert not (np.append(plan.first.levels, plan.second.levels) % 4).any()


@given(problems(most_periods=3), st.sampled_from([[0, 3, 11], [2, 7], [5, 30, 40]]))
def test_on_listed_levels_it_beats_every_pair_of_plans(problem, levels):
    (scenarios, first), second = problem, rb.Tariff(2, 1, menu=rb.Menu(levels))
    plan = TwoProviders(second, recourse=6).plan(scenarios, first)
    rows = np.array(list(product(levels, repeat=scenarios.periods)))
    missing = np.maximum(scenarios.demand - (rows[:, None] + rows)[:, :, None], 0).sum(axis=3)
    bills = reservation_costs(rows, first)[:, None] + reservation_costs(rows, second)
    assert plan.objective == pytest.approx((bills + 6 * missing @ scenarios.probabilities).min())


@pytest.mark.parametrize("seed", range(12))
def test_without_a_step_it_is_close_to_the_mips_optimum(seed):
    scenarios, _ = random_problem(seed, count=3, periods=6)
    tariffs, capacities = (
        [rb.Tariff(120, 1, 7.5), rb.Tariff(10, 2)],
        [(None, None), (33.3, 41)][seed % 2],
    )
    mip = model()
    (x, one), (y, other) = (
        add_levels(mip, t, 6, c) for t, c in zip(tariffs, capacities, strict=True)
    )
    both = [a + b for a, b in zip(x, y, strict=True)]
    weeks = zip(scenarios.demand, scenarios.probabilities, strict=True)
    best = least(
        mip, one + other + sum(6 * p * add_shortfall(mip, week, both) for week, p in weeks)
    )
    plan = TwoProviders(tariffs[1], capacities=capacities, recourse=6).plan(scenarios, tariffs[0])
    assert best * (1 - 1e-7) <= plan.objective <= best * 1.005
    assert seed % 2 == 0 or (plan.first.levels.max() <= 33.3 and plan.second.levels.max() <= 41)


@settings(max_examples=60)
@given(problems(), st.booleans())
def test_with_one_provider_it_costs_what_rer_does(problem, is_first):
    (scenarios, tariff), order = problem, 1 if is_first else -1
    tariffs, capacities = [tariff, rb.Tariff(0, 0)][::order], [None, 0][::order]
    plan = TwoProviders(tariffs[1], capacities=capacities, recourse=6).plan(scenarios, tariffs[0])
    alone = rb.RER(6).plan(scenarios, tariff).levels
    assert plan.objective == pytest.approx(recourse_objective(alone, scenarios, tariff, 6)[0])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"capacities": 5}, "must be a pair"),
        ({"capacities": (None, -1)}, r"capacities\[1\] is -1"),
        ({"capacities": (1, None)}, "below its initial level 2"),
        ({"capacities": (None, 1)}, "a capacity of 1 is below every level"),
        ({"recourse": "50"}, "recourse is '50'"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        TwoProviders(rb.Tariff(1, 1, menu=rb.Menu([2, 9])), **options).plan(
            rb.Scenarios([[1, 9]]), rb.Tariff(1, 1, 2)
        )


@pytest.mark.parametrize("seed", range(12))
def test_the_levels_within_reach_hold_the_optimum_of_the_whole_grid(seed, monkeypatch):
    random = np.random.default_rng(seed)
    weeks = rb.Scenarios(random.choice(random.uniform(0, 100, 3), (2, 3)))
    tariffs = rb.Tariff(random.uniform(0, 200), 1, 7.5), rb.Tariff(random.uniform(0, 20, 3), 1.5)
    options = {"capacities": [(None, None), (33.3, 41)][seed % 2], "recourse": 6}
    whole = rb.OnLevels(TwoProviders(tariffs[1], **options), step=0.1).plan(weeks, tariffs[0])
    monkeypatch.setattr(two_providers, "MAX_PAIRS", 100_000)
    assert rb.OnLevels(TwoProviders(tariffs[1], **options), step=0.1).plan(
        weeks, tariffs[0]
    ).objective == pytest.approx(whole.objective)
