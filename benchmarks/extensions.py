"""The solvers for the paper's open questions."""

from collections.abc import Callable, Iterator
from functools import partial

import robustbw as rb
from benchmarks.cases import SEEDS
from benchmarks.measure import Row, duration, timed
from robustbw import extensions, paper

SECONDS = 10


def extensions_week() -> Iterator[Row]:
    """Each on one week, at the prices of its chapter: the slowest of five instances."""
    tariff, steady, nimble = rb.Tariff(850, 5), rb.Tariff(8000, 3.5), rb.Tariff(300, 6)
    solvers: dict[str, Callable[[rb.Scenarios], object]] = {
        "RER 50 replanned daily": lambda s: rb.Replan(rb.RER(50)).run(s, s.demand[0], tariff),
        "A tree with six forks": lambda s: extensions.Tree(range(48, 336, 48)).plan(s, tariff),
        "The mix with buying on demand": lambda s: extensions.OnDemand(0.1, 0.2).plan(s, tariff),
        "Two providers": lambda s: extensions.TwoProviders(nimble, recourse=50).plan(s, steady),
        "A token bucket": lambda s: extensions.Bucket(600).plan(s, tariff),
    }
    for name, solver in solvers.items():
        slowest = max(timed(partial(solver, paper.instance(seed)[0]))[0] for seed in SEEDS)
        target, met = f"< {SECONDS} s", slowest < SECONDS
        yield Row(f"{name}, a week", duration(slowest), target=target, met=met)
