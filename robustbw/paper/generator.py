"""The scenario generator of section 4.1: a daily curve, a basic week, and mutations of it."""

from typing import NamedTuple

import numpy as np

from robustbw._checks import Array, Indices, whole_number
from robustbw.model import Scenarios, Tariff
from robustbw.paper.settings import DEFAULT, Settings

Random = np.random.Generator


class Streams(NamedTuple):
    """Separate random numbers for each purpose, so that one setting leaves the rest alone."""

    pattern: Random
    tariff: Random
    scenarios: Random
    unseen: Random
    occurring: Random
    scenario_noise: Random
    unseen_noise: Random


def streams(seed: int) -> Streams:
    """Return the random numbers of one instance."""
    return Streams(*np.random.default_rng(whole_number("seed", seed, 0)).spawn(7))


def instance(seed: int | Random, settings: Settings = DEFAULT) -> tuple[Scenarios, Tariff]:
    """Return the scenarios and the tariff of one problem instance.

    >>> scenarios, tariff = instance(seed=0)
    >>> scenarios
    <Scenarios: 20 scenarios of 336 periods>
    """
    if isinstance(seed, Random):
        seed = int(seed.integers(2**63))
    random = streams(seed)
    tariff = Tariff(random.tariff.uniform(*settings.fixed), settings.variable)
    weeks = _weeks(seed, settings.scenarios, random.scenarios, random.scenario_noise, settings)
    return weeks, tariff


def unseen_weeks(seed: int, count: int = 100, settings: Settings = DEFAULT) -> Scenarios:
    """Return more weeks from the same source as ``instance(seed)``, none of them among its own."""
    count, random = whole_number("count", count, 1), streams(seed)
    return _weeks(seed, count, random.unseen, random.unseen_noise, settings)


def occurring_weeks(seed: int, scenarios: Scenarios, settings: Settings) -> Scenarios:
    """Return the weeks that section 4.3 scores on: close to the scenarios, but not equal."""
    random = streams(seed).occurring
    weeks = scenarios.demand
    if settings.occurring == "one":
        weeks = weeks[random.integers(len(weeks), size=1)]
    return Scenarios(weeks * (1 + random.uniform(-settings.jitter, settings.jitter, weeks.shape)))


def daily_curve(settings: Settings = DEFAULT) -> Array:
    """Return a weekday's demand before any randomness: two bell curves on a floor.

    >>> round(float(daily_curve().mean()))
    170
    """
    hours = _hours(settings)
    first, second = (
        np.exp(-0.5 * ((hours - peak) / settings.peak_width) ** 2) for peak in settings.peak_hours
    )
    bells = first + settings.second_peak * second
    curve = settings.floor + (1 - settings.floor) * bells / bells.max()
    return np.asarray(curve * settings.mean_demand / curve.mean())


def basic_pattern(seed: int, settings: Settings = DEFAULT) -> Array:
    """Return the week, Monday first, of which every scenario of ``instance(seed)`` is a variant.

    It includes the noise only if that is drawn once, for all scenarios.
    """
    days = [1, 1, 1, 1, 1, settings.saturday, settings.sunday]
    week = np.outer(days, daily_curve(settings)).ravel()
    random = streams(seed).pattern
    return _with_noise(week, random, settings) if settings.noise_drawn == "once" else week


def _with_noise(demand: Array, random: Random, settings: Settings) -> Array:
    return demand * (1 + random.uniform(-settings.noise, settings.noise, demand.shape))


def _hours(settings: Settings) -> Array:
    """The middle of each period of a day."""
    length = 24 / settings.periods_per_day
    return np.linspace(length / 2, 24 - length / 2, settings.periods_per_day)


def _weeks(seed: int, count: int, random: Random, noise: Random, settings: Settings) -> Scenarios:
    weeks = np.tile(basic_pattern(seed, settings), (count, 1))
    if settings.noise_drawn == "per scenario":
        weeks = _with_noise(weeks, noise, settings)
    hours = _hours(settings)
    busy = np.flatnonzero((settings.shift_hours[0] <= hours) & (hours <= settings.shift_hours[1]))
    if busy.size == 0:
        raise ValueError(f"shift_hours is {settings.shift_hours}; no period lies within it")
    for week in weeks:
        if random.random() < settings.day_probability:
            days = week.reshape(7, -1)  # a view, so this changes the week
            how_many = random.integers(*settings.days_scaled, endpoint=True)
            for day in random.choice(7, how_many, replace=False):
                if random.random() < settings.each_day_probability:
                    days[day] *= _factors(days.shape[1], settings.day_scaling, random, settings)
        if random.random() < settings.week_probability:
            week *= _factors(week.size, settings.week_scaling, random, settings)
        _shift(week, busy, random, settings)
    return Scenarios(weeks)


def _factors(periods: int, largest: float, random: Random, settings: Settings) -> Array:
    direction = 1 if random.random() < 0.5 else -1
    draws = periods if settings.scaling == "per period" else 1
    return 1 + direction * random.uniform(0, largest, draws)


def _shift(week: Array, busy: Indices, random: Random, settings: Settings) -> None:
    """Move part of some busy periods' demand to a neighbour, as when a meeting starts late."""
    if settings.shifts == "daily":
        days = np.repeat(np.arange(7), random.integers(*settings.shift_count, 7, endpoint=True))
    else:
        days = random.integers(7, size=random.integers(*settings.shift_count, endpoint=True))
    sources = days * settings.periods_per_day + busy[random.integers(busy.size, size=days.size)]
    targets = (sources + 2 * random.integers(2, size=days.size) - 1) % week.size
    shares = random.uniform(*settings.shift_share, days.size)
    demand = week.data  # the same numbers, which Python reads several times faster this way
    moves = zip(sources.tolist(), targets.tolist(), shares.tolist(), strict=True)
    for source, target, share in moves:
        moved = share * demand[source]
        demand[source] -= moved
        demand[target] += moved
