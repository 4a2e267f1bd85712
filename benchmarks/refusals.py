"""How soon input past a limit is refused, in CPU seconds, which a busy machine changes least."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import robustbw as rb
from benchmarks.measure import Row, duration
from robustbw import extensions, paper, traffic

AT_ONCE, BY_SEARCHING = 2, 15  # seconds
TARIFF = rb.Tariff(850, 5)

Cases = dict[str, Callable[[], object]]


def _weeks(count: int) -> rb.Scenarios:
    return paper.instance(1, paper.Settings(scenarios=count))[0]


def _noise(count: int, periods: int) -> rb.Scenarios:
    return rb.Scenarios(np.random.default_rng(0).uniform(90, 110, (count, periods)))


def _at_once() -> Cases:
    weeks, year = _weeks(500), _noise(20, 17_520)
    return {
        "A tree, 500 weeks with a fork in every period": partial(
            extensions.Tree(range(1, 336)).plan, weeks, TARIFF
        ),
        "Two providers, 4 periods in steps of 0.02": partial(
            rb.OnLevels(extensions.TwoProviders(TARIFF), step=0.02).plan, _noise(500, 4), TARIFF
        ),
        "A token bucket, 500 weeks": partial(extensions.Bucket(600).plan, weeks, TARIFF),
        "Buying on demand, a year": partial(extensions.OnDemand(0.1).plan, year, TARIFF),
        "Replan, a year every two hours": partial(
            rb.Replan(rb.RER(), 4).run, year, year.demand[0], TARIFF
        ),
        "CVaR on forecast, 500 weeks": partial(traffic.Forecast(rb.CVaR()).plan, weeks, TARIFF),
    }


def _by_searching() -> Cases:
    rare = rb.Tariff(1e12, 5)
    bursty = rb.Scenarios(np.random.default_rng(0).lognormal(4, 0.5, (30, 336)))
    return {
        "RER, a year with no changes": partial(rb.RER().plan, _noise(20, 17_520), rare),
        "RER, 120 scenarios of 3,000 periods with no changes": partial(
            rb.RER().plan, _noise(120, 3_000), rare
        ),
        "CC 0.8, 100 weeks": partial(rb.CC(0.8).plan, _weeks(100), TARIFF),
        "CC 0.3, 30 weeks of noise": partial(rb.CC(0.3).plan, bursty, rb.Tariff(3000, 5)),
        "CC 0.8, 20 years of noise": partial(rb.CC(0.8).plan, _noise(20, 17_520), TARIFF),
        **{
            f"CC 0.8 gap 0.001, {count:,} weeks": partial(
                rb.CC(0.8, 0.001).plan, _weeks(count), TARIFF
            )
            for count in (200, 1_000, 5_000)
        },
    }


def refusals() -> Iterator[Row]:
    """The time until `TooLargeError`. A case that is solved instead misses its target."""
    for cases, limit in ((_at_once(), AT_ONCE), (_by_searching(), BY_SEARCHING)):
        for name, call in cases.items():
            start, outcome = time.process_time(), "Solved"
            try:
                call()
            except rb.TooLargeError:
                outcome = "Refusing"
            seconds = time.process_time() - start
            met = outcome == "Refusing" and seconds < limit
            yield Row(f"{outcome}: {name}", duration(seconds), target=f"< {limit} s", met=met)
