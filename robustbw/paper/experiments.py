"""The experiments of sections 4.2 and 4.3, and one that scores plans on weeks they never saw."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from robustbw._checks import Array, whole_number
from robustbw.evaluation import Comparison, make_policies, score
from robustbw.paper.generator import instance, occurring_weeks, unseen_weeks
from robustbw.paper.results import Results
from robustbw.paper.settings import DEFAULT, Settings
from robustbw.shortfall import Adaptation, Penalty
from robustbw.strategies.papers import CC, DED, DSU, DWC, RER, SCC
from robustbw.strategies.protocol import Strategies, Strategy, named

STRATEGIES: tuple[Strategy, ...] = (
    DED(),
    *(DSU(surcharge) for surcharge in (0.05, 0.1, 0.2, 0.3, 0.4)),
    DWC(),
    *(SCC(confidence) for confidence in (0.8, 0.85, 0.9)),
    *(CC(confidence) for confidence in (0.8, 0.85, 0.9)),
    *(RER(recourse) for recourse in (38, 50, 75)),
)
ROBUSTNESS_INSTANCES = 10
PERFORMANCE_INSTANCES = 20


@dataclass(frozen=True, repr=False)
class _Tables:
    """Several `Results` that are shown one under the other."""

    def __repr__(self) -> str:
        return "\n\n".join(map(repr, vars(self).values()))

    def _repr_html_(self) -> str:
        return "".join(table._repr_html_() for table in vars(self).values())


@dataclass(frozen=True, repr=False)
class Reproduction(_Tables):
    """Our versions of the paper's tables, each a `Results`."""

    table2: Results
    table3: Results
    table4_penalty: Results
    table4_adaptation: Results


@dataclass(frozen=True, repr=False)
class OutOfSample(_Tables):
    """The same plans on the scenarios they were made from and on unseen weeks, as `Results`."""

    seen_penalty: Results
    seen_adaptation: Results
    unseen_penalty: Results
    unseen_adaptation: Results


def reproduce(
    instances: int | None = None,
    seed: int = 0,
    *,
    settings: Settings = DEFAULT,
    strategies: Strategies = STRATEGIES,
    executor: Executor | None = None,
    progress: bool = True,
) -> Reproduction:
    """Run the experiments behind Tables 2, 3 and 4.

    Args:
        instances: How many problem instances. By default the paper's: 10 for Tables 2 and 3,
            and 20 for Table 4.
        seed: Decides the instances. A longer run begins with those of a shorter one.
        settings: The generator's numbers, and the reading of the paper. The default shifts seven
            times as many periods as the paper states; see `Settings`.
        strategies: By default the 16 of Table 1.
        executor: Any `concurrent.futures` executor to spread the instances over. The results
            do not depend on it.
        progress: Show a progress bar on standard error if the run takes over two seconds.

    >>> reproduce(2, strategies=[DED(), RER(50)]).table2.ranks
    {'RER 50': 1, 'DED': 2}
    """
    work = partial(_score_instance, strategies=named(strategies), settings=settings, unseen=None)
    count = PERFORMANCE_INSTANCES if instances is None else instances
    table2, table3, penalty, adapted = _run(work, count, seed, executor, progress)
    few = ROBUSTNESS_INSTANCES if instances is None else instances
    return Reproduction(
        Results("Table 2: penalty", table2[:few], "max_deviation", "table2"),
        Results("Table 3: adaptation", table3[:few], "max_deviation", "table3"),
        Results("Table 4: penalty", penalty, "average_deviation", "table4_penalty"),
        Results("Table 4: adaptation", adapted, "average_deviation", "table4_adaptation"),
    )


def out_of_sample(
    instances: int = 20,
    seed: int = 0,
    *,
    weeks: int = 100,
    settings: Settings = DEFAULT,
    strategies: Strategies = STRATEGIES,
    executor: Executor | None = None,
    progress: bool = True,
) -> OutOfSample:
    """Score each plan on its own scenarios and on `weeks` unseen ones from the same source.

    The other arguments are those of `reproduce`. All four tables rank by average deviation.
    """
    weeks = whole_number("weeks", weeks, 1)
    work = partial(_score_instance, strategies=named(strategies), settings=settings, unseen=weeks)
    titles = ("Seen: penalty", "Seen: adaptation", "Unseen: penalty", "Unseen: adaptation")
    tables = zip(titles, _run(work, instances, seed, executor, progress), strict=True)
    return OutOfSample(*(Results(title, table, "average_deviation") for title, table in tables))


def instance_seeds(seed: int, instances: int) -> list[int]:
    """Derive the instances' seeds, so that runs with neighbouring seeds share no instance."""
    sequence = np.random.SeedSequence(whole_number("seed", seed, 0))
    states = sequence.generate_state(whole_number("instances", instances, 1), np.uint64)
    return [int(state) for state in states]


def _score_instance(
    seed: int, strategies: Strategies, settings: Settings, unseen: int | None
) -> list[Comparison]:
    """Plan once; score under both rules on the scenarios, then under both on other weeks."""
    scenarios, tariff = instance(seed, settings)
    policies = make_policies(strategies, scenarios, tariff)
    if unseen is None:
        others = occurring_weeks(seed, scenarios, settings)
    else:
        others = unseen_weeks(seed, unseen, settings)
    rules = Penalty(settings.penalty_factor), adaptation(settings)
    seen, other = (score(policies, weeks, tariff, rules, seed) for weeks in (scenarios, others))
    return seen + other


def _run(
    work: Callable[[int], list[Comparison]],
    instances: int,
    seed: int,
    executor: Executor | None,
    progress: bool,
) -> list[Sequence[Comparison]]:
    """Do the work for each instance, and regroup its comparisons by table."""
    from tqdm import tqdm

    seeds = instance_seeds(seed, instances)
    # An instance depends on its seed alone and `map` keeps their order, so where and when each
    # one runs makes no difference.
    outcomes = map(work, seeds) if executor is None else executor.map(work, seeds)
    if progress:
        outcomes = tqdm(outcomes, total=instances, unit="instance", delay=2, leave=False)
    return list(zip(*outcomes, strict=True))


class _CheapestCover(Adaptation):
    """The customer foresees the week's shortfall, and may split or join top-ups to save."""

    def _price(self, shortfall: Array, fixed: Array, variable: Array) -> Array:
        # M1's recurrence over the short periods alone, since a top-up lapses free. The paper's
        # fixed cost is the same in every period, so starting a top-up early never pays.
        paid, costs = np.concatenate(([0], variable.cumsum())), []
        for week in shortfall:
            short = np.flatnonzero(week)
            cheapest, peak = np.zeros((2, len(short) + 1))
            for count, last in enumerate(short, start=1):
                starts = short[:count]
                peak[:count] = np.maximum(peak[:count], week[last])
                top_up = fixed[starts] + peak[:count] * (paid[last + 1] - paid[starts])
                cheapest[count] = (cheapest[:count] + top_up).min()
            costs.append(cheapest[-1])
        return np.array(costs)


class _WithRelease(Adaptation):
    """Ending a top-up is a change of level too, and pays the fixed cost again."""

    def _price(self, shortfall: Array, fixed: Array, variable: Array) -> Array:
        released = (shortfall[:, :-1] > 0) & (shortfall[:, 1:] == 0)
        return np.asarray(super()._price(shortfall, fixed, variable) + released @ fixed[1:])


def adaptation(settings: Settings) -> Adaptation:
    """Return the reading of the paper's rule for short-term allocations that is asked for."""
    rules = {"per run": Adaptation, "cheapest cover": _CheapestCover, "with release": _WithRelease}
    return rules[settings.top_ups](settings.adaptation_factor)
