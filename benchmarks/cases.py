"""What is measured. Each function yields rows of the report, and checks that answers agree."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec

import numpy as np

import robustbw as rb
from benchmarks.measure import Row, duration, peak_memory, timed
from robustbw import paper
from robustbw.solvers import enumerate_subsets, mip

SEEDS = range(5)
HIGHS_SECONDS = 60
HAS_PELT = find_spec("ruptures") is not None  # it has no release for Python 3.14


def _agree(case: str, ours: float, theirs: float) -> None:
    if not math.isclose(ours, theirs, rel_tol=1e-6):
        raise SystemExit(f"{case}: the answers differ, {ours} against {theirs}")


def _race(case: str, times: list[tuple[float, float]], target: int) -> Row:
    ours, theirs = np.mean(times, axis=0)
    ratio = theirs / ours
    return Row(
        case, duration(ours), duration(theirs), f"{ratio:,.0f}", f"≥ {target:,}", ratio >= target
    )


def _objective(plan: rb.Plan, scenarios: rb.Scenarios, tariff: rb.Tariff) -> float:
    return float(rb.Penalty(10).costs(plan, scenarios, tariff).mean())


def m1() -> Iterator[Row]:
    """M1 on an instance's first scenario, against HiGHS and Pelt."""
    times = []
    for scenarios, tariff in map(paper.instance, SEEDS):
        week = scenarios.demand[0]
        ours, plan = timed(partial(rb.solve, week, tariff), 51)
        seconds, solution = timed(partial(mip.solve_m1, week, tariff, time_limit=600))
        _agree("M1 and HiGHS", plan.cost, solution.objective)
        times.append((ours, seconds))
    yield _race("M1 against HiGHS", times, 1000)
    yield _m1_against_pelt() if HAS_PELT else Row("M1 against Pelt", "needs ruptures")


def _m1_against_pelt() -> Row:
    from benchmarks.pelt import Peak, pelt

    times = []
    for scenarios, tariff in map(paper.instance, SEEDS):
        week = scenarios.demand[0]
        ours, plan = timed(partial(rb.solve, week, tariff), 51)
        seconds, objective = timed(partial(pelt, Peak(rb.Scenarios([week]), tariff)), 5)
        _agree("M1 and Pelt", plan.cost, objective)
        times.append((ours, seconds))
    return _race("M1 against Pelt", times, 10)


def _rer_against_pelt() -> Iterator[Row]:
    from benchmarks.pelt import PlainQuantile, WeightedQuantile, pelt

    for case, cost in [("the same cost", WeightedQuantile), ("a special case", PlainQuantile)]:
        times = []
        for scenarios, tariff in map(paper.instance, SEEDS):
            ours, plan = timed(partial(rb.RER(50).plan, scenarios, tariff), 15)
            seconds, objective = timed(partial(pelt, cost(scenarios, tariff, 50)), 5)
            _agree("RER and Pelt", _objective(plan, scenarios, tariff), objective)
            times.append((ours, seconds))
        yield _race(f"RER against Pelt with {case}", times, 10)


def rer() -> Iterator[Row]:
    """RER 50 against Pelt, and on one instance against HiGHS with a time limit."""
    yield from _rer_against_pelt() if HAS_PELT else [Row("RER against Pelt", "needs ruptures")]

    scenarios, tariff = paper.instance(SEEDS[-1])
    ours, plan = timed(partial(rb.RER(50).plan, scenarios, tariff), 15)
    objective = _objective(plan, scenarios, tariff)
    seconds, solution = timed(
        partial(mip.solve_m3, scenarios, tariff, 50, time_limit=HIGHS_SECONDS)
    )
    # HiGHS has not finished, so agreement means that our optimum lies between its two bounds.
    bounds = solution.objective * (1 - solution.gap), solution.objective
    _agree("RER and HiGHS", objective, float(np.clip(objective, *bounds)))
    yield _race(f"RER against HiGHS (gap {solution.gap:.1%} left)", [(ours, seconds)], 1000)


def cc() -> Iterator[Row]:
    """CC against the enumeration."""
    times = []
    for instance in map(paper.instance, SEEDS):
        ours, fast = timed(partial(rb.CC(0.8).plan, *instance), 3)
        theirs, plain = timed(partial(enumerate_subsets, *instance, 0.8))
        _agree("CC and the enumeration", fast.cost, plain.plan.cost)
        times.append((ours, theirs))
    yield _race("CC 0.8 against the enumeration", times, 30)


def _weeks_in_a_row(count: int) -> rb.Scenarios:
    return rb.Scenarios(np.hstack([paper.instance(seed)[0].demand for seed in range(count)]))


def scaling() -> Iterator[Row]:
    """One week against ten different weeks in a row; then a year."""
    tariff = rb.Tariff(850, 5)
    solvers: dict[str, Callable[[rb.Scenarios], rb.Plan]] = {
        "M1": lambda scenarios: rb.solve(scenarios.demand[0], tariff),
        "RER": lambda scenarios: rb.RER(50).plan(scenarios, tariff),
    }
    for name, solver in solvers.items():
        calls = [partial(solver, _weeks_in_a_row(count)) for count in (10, 1)]
        ten, one = (timed(call, 15)[0] for call in calls)
        case = f"{name}, 10 weeks against 1: "
        yield Row(
            case + "time", duration(ten), duration(one), f"{ten / one:.1f}", "≤ 15", ten <= 15 * one
        )
        ten, one = map(peak_memory, calls)
        sizes = (f"{size / 1000:,.0f} kB" for size in (ten, one))
        yield Row(
            case + "memory", next(sizes), next(sizes), f"{ten / one:.1f}", "≤ 15", ten <= 15 * one
        )

    year = _weeks_in_a_row(52)
    strategies: list[rb.Strategy] = [rb.DED(), rb.DSU(), rb.DWC(), rb.SCC(), rb.RER()]
    for strategy in strategies:
        seconds, _ = timed(partial(strategy.plan, year, tariff))
        yield Row(f"{strategy}, a year of half hours", duration(seconds))


def beyond() -> Iterator[Row]:
    """The two heuristics, on one week."""
    strategies: list[rb.Strategy] = [rb.MinMaxRegret(), rb.TopUpRecourse()]
    for strategy in strategies:
        seconds, _ = timed(partial(strategy.plan, *paper.instance(0)), 3)
        yield Row(f"{strategy}, a week", duration(seconds))


def study() -> Iterator[Row]:
    """The whole study at the paper's size, in one process."""
    seconds, _ = timed(partial(paper.reproduce, progress=False))
    yield Row(
        "Tables 2 to 4, the paper's size", duration(seconds), target="< 15 s", met=seconds < 15
    )


CASES = (m1, rer, cc, scaling, beyond, study)
