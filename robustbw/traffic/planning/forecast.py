"""Plan on scenarios that follow the recent level, where the history shows that it pays.

There are three ways to turn past weeks into scenarios, each for one fault of the weeks as they are:

- The level drifts: scale every week to the level of the latest.
- The shape changes too: keep only the latest weeks.
- A few weeks are a small sample: pool the weekdays, which gives five times as many.

Each makes the plan worse on traffic without its fault, so a back-test inside the history chooses.
It scores only the later half, because a plan made from a week or two says little about one made
from them all. It scores half a year at most, so that the time grows in proportion.

Among several candidates, one will often look cheapest by luck. So a candidate counts only if its
mean saving on the plain weeks is more than the standard error of that mean, as in the
one-standard-error rule of cross-validation. The cheapest that counts is chosen. If none does,
the weeks stay as they are.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from robustbw._checks import Array, expect
from robustbw._table import ShownAsTable, Table
from robustbw.model import TOLERANCE, Scenarios, Tariff, TooLargeError
from robustbw.policy import AnyPolicy
from robustbw.shortfall import PAPERS_PENALTY, ShortfallRule, check_rule
from robustbw.solvers.quantiles import Quantiles
from robustbw.solvers.rounding import cheapest
from robustbw.strategies.protocol import Strategy, check_strategy, name_of
from robustbw.traffic.planning.samples import Samples, as_samples, policy_for, usage_in
from robustbw.week import DAYS, PERIODS

Candidate = Callable[[Scenarios], Scenarios]

PLAIN = "the weeks as they are"
WEEKDAYS = 5
# The size of the paper's instances, for which every strategy is made. CC's time is exponential
# in the number of scenarios, so pooling must not multiply it without end.
MOST_POOLED = 20
RECENT_WEEKS = MOST_POOLED // WEEKDAYS  # the most that can be pooled without thinning
MOST_SCORED = 26  # weeks


@dataclass(frozen=True, eq=False, repr=False)
class Method(ShownAsTable):
    """The scenarios to plan on, and the evidence for them. `Forecast.choose` returns one.

    Attributes:
        name: The method chosen, in plain words.
        scenarios: What it makes of the whole history.
        costs: For each candidate's name, its mean cost in the back-test inside the history.
            Empty if there is only one week, which leaves none to score.
    """

    name: str
    scenarios: Scenarios
    costs: Mapping[str, float]

    def _table(self) -> Table:
        rows = [[name, f"{cost:,.0f}"] for name, cost in self.costs.items()]
        return Table(["candidate", "av. cost"], rows, f"Chosen: {self.name}")


@dataclass(frozen=True)
class Forecast:
    """A strategy that takes past weeks, oldest first, and lets another plan on better scenarios.

    It tries the weeks as they are, scaled to the recent level, and the latest four alone. If the
    horizon is a week, Monday first, it also tries each with the weekdays pooled. A week has 336
    periods, or seven, or a multiple of seven in which the traffic rises and falls seven times.
    A back-test inside the history chooses, and keeps the plain weeks unless another candidate is
    clearly cheaper. That takes at least three weeks, and about three plans for each, up to 157.

    Args:
        strategy: The strategy that makes the plans, in that back-test too.
        rule: What a shortfall costs in that back-test: `Penalty` or `Adaptation`.

    >>> from robustbw import RER
    >>> weeks = Scenarios([[8, 16], [8, 16], [4, 8], [4, 8], [4, 8], [4, 8]])  # traffic halved
    >>> Forecast(RER(10)).plan(weeks, Tariff(fixed=1, variable=1)).levels
    array([4., 8.])
    >>> Forecast(RER(10)).choose(weeks, Tariff(fixed=1, variable=1))
    Chosen: scaled to the recent level
    candidate                   av. cost
    the weeks as they are             26
    scaled to the recent level        14
    the latest four weeks             26
    """

    strategy: Strategy
    rule: ShortfallRule = PAPERS_PENALTY

    def __post_init__(self) -> None:
        check_strategy(self.strategy)
        check_rule(self.rule)

    def plan(self, scenarios: Scenarios, tariff: Tariff) -> AnyPolicy:
        """Return the strategy's policy for the scenarios that `choose` gives."""
        chosen = self.choose(scenarios, tariff).scenarios
        return policy_for(self.strategy, as_samples(chosen), tariff)

    def choose(self, scenarios: Scenarios, tariff: Tariff) -> Method:
        """Back-test the candidates on past weeks, oldest first, and return the one to plan on.

        The result has the method's `name`, its `scenarios`, and `costs`, which maps each
        candidate's name to its mean cost in that back-test. A week counts as much as its
        probability. A candidate that the strategy finds too large is left out.
        """
        expect("tariff", tariff, Tariff)
        possible = expect("scenarios", scenarios, Scenarios).probabilities > 0
        rates = as_samples(scenarios).rates[possible]
        if len(rates) == 1:
            return Method(PLAIN, scenarios, {})
        # A candidate treats every period alike, so it can take each sample for a period.
        weeks = Scenarios(rates.reshape(len(rates), -1), scenarios.probabilities[possible])
        first = max(len(weeks) // 2, len(weeks) - MOST_SCORED)
        chances = part(weeks, slice(first, None)).probabilities

        def made(way: Candidate, count: int) -> Samples:
            """Return what a candidate makes of the first weeks."""
            new = way(part(weeks, slice(count)))
            return Samples(new.demand.reshape(-1, *rates.shape[1:]), new.probabilities)

        def cost(way: Candidate, week: int) -> float:
            policy = policy_for(self.strategy, made(way, week), tariff)
            then = Samples(rates[[week]])
            usage = usage_in(then, policy, self.strategy, tariff, seed=week)
            return float(then.costs(usage, tariff, self.rule)[0])

        has_weekdays = tariff.elapsed == 0 and is_a_week(Scenarios(rates.mean(axis=2)))
        ways, costs = candidates(has_weekdays), {}
        for name, way in ways.items():
            try:  # the latest week first, since it is the likeliest to be too large
                costs[name] = np.flip([cost(way, week) for week in range(first, len(weeks))[::-1]])
            except TooLargeError:
                if name == PLAIN:  # there is nothing to compare the others with
                    break
        means = {name: float(chances @ weekly) for name, weekly in costs.items()}
        clear = [name for name in costs if _clearly_cheaper(costs[name], costs[PLAIN], chances)]
        if not clear:
            return Method(PLAIN, scenarios, means)
        name = cheapest(clear, means.__getitem__)
        return Method(name, made(ways[name], len(weeks)), means)

    def __str__(self) -> str:
        return f"{name_of(self.strategy)} on forecast"


def _clearly_cheaper(costs: Array, plain: Array, chances: Array) -> bool:
    """Say whether the mean saving is more than its standard error, and more than rounding."""
    count = 1 / (chances @ chances)  # the number of weeks, if they are equally likely
    if count <= 1:  # one week shows no spread, so it cannot tell a saving from luck
        return False
    savings = plain - costs
    mean = chances @ savings
    error = math.sqrt(chances @ (savings - mean) ** 2 / (count - 1))
    return bool(mean > error + TOLERANCE * (chances @ plain))


def candidates(has_weekdays: bool) -> dict[str, Candidate]:
    """Return the candidates by name, the plainest first."""
    recent = partial(part, which=slice(-RECENT_WEEKS, None))
    ways: dict[str, Candidate] = {
        PLAIN: lambda weeks: weeks,
        "scaled to the recent level": scaled,
        "the latest four weeks": recent,
    }
    if has_weekdays:
        ways["weekdays pooled"] = pooled
        ways["scaled to the recent level, weekdays pooled"] = lambda weeks: pooled(scaled(weeks))
        ways["the latest four weeks, weekdays pooled"] = lambda weeks: pooled(recent(weeks))
    return ways


def is_a_week(weeks: Scenarios) -> bool:
    """Say whether the horizon is seven days.

    It is if it has a week's half hours, or seven periods. Any other length, such as 672, may be a
    week of other periods, or may not. It counts only if its traffic rises and falls seven times.

    >>> is_a_week(Scenarios([[1, 5, 9, 5] * 7])), is_a_week(Scenarios([[1, 9] * 14]))
    (True, False)
    """
    days = len(DAYS)
    if weeks.periods % days or weeks.periods in (days, PERIODS):
        return weeks.periods % days == 0
    # Medians, so that a burst does not hide the rhythm.
    cycles = abs(np.fft.rfft(np.median(weeks.demand, axis=0)))
    cycles[:2] = 0  # the level, and the dip at the weekend
    return bool(cycles.argmax() == days)


def scaled(weeks: Scenarios) -> Scenarios:
    """Multiply each week so that its level is that of the latest week with any traffic.

    >>> scaled(Scenarios([[1, 2, 6], [5, 4, 3]])).demand
    array([[ 2.,  4., 12.],
           [ 5.,  4.,  3.]])
    """
    # The median, so that one burst is not taken for growth. Without the zeros, so that an
    # outage is not taken for decline.
    busy, factors = weeks.demand.any(axis=1), np.ones(len(weeks))
    levels = np.array([np.median(week[week > 0]) for week in weeks.demand[busy]])
    factors[busy] = levels[-1:] / levels
    return Scenarios(weeks.demand * factors[:, None], weeks.probabilities)


def part(weeks: Scenarios, which: slice) -> Scenarios:
    """Return some of the weeks, with their probabilities scaled to sum to 1 again."""
    chances = weeks.probabilities[which]
    return Scenarios(weeks.demand[which], chances / chances.sum())


def pooled(weeks: Scenarios) -> Scenarios:
    """Make five weeks of each, by letting Monday to Friday take each other's places in turn.

    >>> pooled(Scenarios([[1, 2, 3, 4, 5, 6, 7]])).demand[:2]
    array([[1., 2., 3., 4., 5., 6., 7.],
           [5., 1., 2., 3., 4., 6., 7.]])
    """
    days = weeks.demand.reshape(len(weeks), len(DAYS), -1)
    orders = [[*np.roll(range(WEEKDAYS), turn), 5, 6] for turn in range(WEEKDAYS)]
    demand = days[:, orders].reshape(-1, weeks.periods)
    pool = Scenarios(demand, np.repeat(weeks.probabilities / WEEKDAYS, WEEKDAYS))
    return thinned(pool, MOST_POOLED)


def thinned(pool: Scenarios, count: int) -> Scenarios:
    """Stand in for many scenarios with `count`: in each period, evenly spaced quantiles.

    >>> thinned(Scenarios([[1, 60], [2, 50], [3, 40], [4, 30], [5, 20], [6, 10]]), 2).demand
    array([[ 2., 50.],
           [ 5., 20.]])
    """
    if len(pool) <= count:
        return pool
    values = Quantiles(pool.demand).at_each((np.arange(count) + 0.5) / count, pool.probabilities)
    # Left sorted, one scenario would hold every peak, and CC would drop them all at once. So
    # deal the values out in the order that a sample of the scenarios has in that period.
    sample = pool.demand[np.linspace(0, len(pool) - 1, count).round().astype(int)]
    ranks = sample.argsort(axis=0, kind="stable").argsort(axis=0)
    return Scenarios(np.take_along_axis(values, ranks, axis=0))
