"""Small random problems, and brute-force answers that share no code with the package."""

from itertools import groupby, product

import numpy as np
from hypothesis import strategies as st

import robustbw as rb

# Few distinct values, so that ties, zeros and a usable initial level come up all the time.
LEVELS = st.sampled_from([0, 1, 2.5, 4, 7, 11.25])


def price(periods, highest):
    one = st.integers(0, 4 * highest).map(lambda quarters: quarters / 4)
    return one | st.lists(one, min_size=periods, max_size=periods)


@st.composite
def problems(draw, most_scenarios=4, most_periods=4):
    count, periods = draw(st.integers(1, most_scenarios)), draw(st.integers(1, most_periods))
    week = st.lists(LEVELS, min_size=periods, max_size=periods)
    demand = draw(st.lists(week, min_size=count, max_size=count))
    weights = np.array(
        draw(st.lists(st.integers(0, 4), min_size=count, max_size=count).filter(any))
    )
    initial = draw(LEVELS | st.sampled_from([3, 20]))
    tariff = rb.Tariff(draw(price(periods, 15)), draw(price(periods, 3)), initial)
    return rb.Scenarios(demand, weights / weights.sum()), tariff


def random_problem(seed, count, periods):
    """A problem with nothing round or constant in it."""
    random = np.random.default_rng(seed)
    demand = random.uniform(0, 100, (count, periods)) * (random.random((count, periods)) > 0.1)
    fixed = random.uniform(0, 10 ** random.uniform(1, 3.5), periods)
    tariff = rb.Tariff(fixed, random.uniform(0.5, 3, periods), random.uniform(0, 130))
    return rb.Scenarios(demand, random.dirichlet(np.ones(count))), tariff


def every_plan(scenarios, tariff, extra=()):
    """Plans at demand levels. They hold an optimum of M1, M2 and M3, but not under adaptation."""
    levels = {0, tariff.initial_level, *scenarios.demand.ravel(), *extra}
    return np.array(list(product(levels, repeat=scenarios.periods)), dtype=float)


def reservation_costs(plans, tariff):
    plans = np.atleast_2d(plans)
    changed = np.diff(plans, prepend=tariff.initial_level) != 0
    return (changed * tariff.fixed + plans * tariff.variable).sum(axis=1)


def shortfalls(plans, scenarios):
    """Indexed by plan, scenario and period."""
    return np.maximum(scenarios.demand - np.atleast_2d(plans)[:, None, :], 0)


def coverage(plans, scenarios):
    return (shortfalls(plans, scenarios) == 0).all(axis=2) @ scenarios.probabilities


def recourse_objective(plans, scenarios, tariff, recourse):
    expected = (shortfalls(plans, scenarios) * recourse).sum(axis=2) @ scenarios.probabilities
    return reservation_costs(plans, tariff) + expected


def top_up_bill(levels, week, tariff):
    fixed, variable = (np.broadcast_to(cost, len(week)) for cost in (tariff.fixed, tariff.variable))
    bill = 0
    for short, periods in groupby(range(len(week)), lambda t: week[t] > levels[t]):
        if short:
            run = list(periods)
            bill += fixed[run[0]] + max(week[t] - levels[t] for t in run) * variable[run].sum()
    return bill


def adapted_cost(levels, scenarios, tariff):
    bills = [top_up_bill(levels, week, tariff) for week in scenarios.demand]
    return reservation_costs(levels, tariff)[0] + 2 * scenarios.probabilities @ bills


def adaptation_optimum(scenarios, tariff, step=1):
    """The least cost under Adaptation(2), if demands and initial level are multiples of `step`.

    Settle where the plan changes, which periods are short, and where each top-up peaks. The cost
    is then linear in the levels, and each constraint holds a level, or a difference of two, to a
    multiple of `step`. The corners of such a region are multiples too, and one is cheapest.

    But a short period must stay strictly short: meeting its demand can split a top-up in two,
    and add a fixed charge. So we also try the float just below each multiple. Over the real
    numbers, the cost can then be approached and not reached.
    """
    given = np.append(scenarios.demand, tariff.initial_level)
    assert (given % step == 0).all()
    multiples = np.arange(0, given.max() + step, step, dtype=float)
    levels = [*multiples, *np.nextafter(multiples[1:], 0)]
    plans = product(levels, repeat=scenarios.periods)
    return min(adapted_cost(plan, scenarios, tariff) for plan in plans)


def recourse_optimum_by_segments(scenarios, tariff, recourse):
    """The paper's Figure 2, trying every level for every segment."""
    periods = scenarios.periods
    levels = np.unique([0, tariff.initial_level, *scenarios.demand.ravel()])
    flat = np.repeat(levels[:, None], periods, axis=1)
    each = flat * tariff.variable + recourse * (
        scenarios.probabilities @ shortfalls(flat, scenarios)
    )
    fixed = np.broadcast_to(tariff.fixed, periods)
    cheapest = [0]
    for stop in range(1, periods + 1):
        options = [cheapest[i] + fixed[i] + each[:, i:stop].sum(axis=1).min() for i in range(stop)]
        cheapest.append(min(*options, each[levels == tariff.initial_level, :stop].sum()))
    return cheapest[-1]
