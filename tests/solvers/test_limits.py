"""Input past a limit is refused before the memory is taken or the work is done."""

import tracemalloc

import numpy as np
import pytest

import robustbw as rb
from robustbw import extensions, traffic
from robustbw.solvers import chance, enumerate_subsets, mip, recourse
from robustbw.solvers.chance import quantile_search
from robustbw.solvers.chance.problem import ChanceProblem

TARIFF = rb.Tariff(850, 5)
LONG, MANY = (2, 60_001), (500, 336)


def noise(shape, seed=0):
    return rb.Scenarios(np.random.default_rng(seed).uniform(90, 110, shape))


def peak_memory(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def memory_to_refuse(solver, weeks):
    def refused():
        with pytest.raises(rb.TooLargeError):
            solver(weeks)

    return peak_memory(refused)


def planned_by(strategy):
    return lambda weeks: strategy.plan(weeks, TARIFF)


STRATEGIES = [rb.DED(), rb.DSU(), rb.DWC(), rb.SCC(), rb.CC(), rb.RER(), rb.TopUpRecourse()]
ON_LEVELS = [rb.OnLevels(strategy, step=1e-6) for strategy in STRATEGIES]
GAMES = [rb.CVaR(), rb.MinMaxRegret(), traffic.Forecast(rb.CVaR())]
OVERSIZE = {
    **{str(s): (LONG, planned_by(s)) for s in [*STRATEGIES, *ON_LEVELS, rb.Budgeted(2)]},
    **{str(s): (MANY, planned_by(s)) for s in GAMES},
    "many top-ups": ((100_000, 2), planned_by(rb.TopUpRecourse())),
    "many levels": ((10, 20_000), planned_by(rb.OnLevels(rb.RER(), step=1e-4))),
    "enumeration": ((10_000, 2), lambda w: enumerate_subsets(w, TARIFF, 0.8)),
    "HiGHS M1": ((1, 200_001), lambda w: mip.solve_m1(w.demand[0], TARIFF)),
    "HiGHS M2": ((600, 336), lambda w: mip.solve_m2(w, TARIFF, 0.8)),
    "HiGHS M3": ((600, 336), lambda w: mip.solve_m3(w, TARIFF, 50)),
    "Replan": ((2, 20_000), lambda w: rb.Replan(rb.RER(), 1).run(w, w.demand[0], TARIFF)),
    "back-test": (LONG, lambda w: traffic.backtest(w, [rb.RER()], TARIFF, history=1)),
    "tree": (MANY, lambda w: extensions.Tree(range(1, 336)).plan(w, TARIFF)),
    "on demand": ((2, 20_000), lambda w: extensions.OnDemand(1).plan(w, TARIFF)),
    "bucket": (MANY, lambda w: extensions.Bucket(600).plan(w, TARIFF)),
    "two providers": (
        MANY,
        lambda w: rb.OnLevels(extensions.TwoProviders(TARIFF), step=0.1).plan(w, TARIFF),
    ),
}


@pytest.mark.parametrize("name", OVERSIZE)
def test_a_refusal_takes_little_more_memory_than_the_input(name):
    shape, solver = OVERSIZE[name]
    weeks = noise(shape)
    assert memory_to_refuse(solver, weeks) < 15 * weeks.demand.nbytes + 5e6


def test_too_many_pairs_of_levels_are_refused_before_they_are_made():
    def solver(weeks):
        rb.OnLevels(extensions.TwoProviders(TARIFF), step=0.02).plan(weeks, TARIFF)

    assert memory_to_refuse(solver, noise((500, 4))) < 1e8  # they would take over a gigabyte


def test_a_fine_step_for_two_providers_takes_little_memory():
    def solve():
        week, first, second = rb.Scenarios([[5, 9, 5]]), rb.Tariff(6, 1), rb.Tariff(1, 2)
        plan = rb.OnLevels(extensions.TwoProviders(second), step=0.00125).plan(week, first)
        assert (plan.first.levels.tolist(), plan.second.levels.tolist()) == ([5] * 3, [0, 4, 0])

    assert peak_memory(solve) < 1e6


def test_cc_counts_the_work_of_long_segments(monkeypatch):
    monkeypatch.setattr(quantile_search, "MAX_TRIES", 10**6)
    monkeypatch.setattr(chance, "MAX_TRIES", 10**7)
    short, long = (ChanceProblem(noise((30, 336)), rb.Tariff(f, 5), 0.3) for f in (10, 1e4))
    assert 5 * quantile_search.search(long, 0).problems < quantile_search.search(short, 0).problems
    with pytest.raises(rb.TooLargeError, match="proven gap"):
        rb.CC(0.3).plan(noise((30, 336)), long.tariff)
    with pytest.raises(rb.TooLargeError, match="long segments"):
        enumerate_subsets(noise((20, 336)), long.tariff, 0.8)


def test_rer_stops_as_soon_as_it_keeps_too_many_levels(monkeypatch):
    allow, sizes = recourse._allow_change, []
    monkeypatch.setattr(recourse, "MAX_WORK", 10**6)
    monkeypatch.setattr(
        recourse, "_allow_change", lambda *args: sizes.append(len(args[0])) or allow(*args)
    )
    with pytest.raises(rb.TooLargeError, match="changes are this rare"):
        rb.RER().plan(noise((5, 1000)), rb.Tariff(1e12, 5))
    assert sum(sizes) < 10**6
