"""Every solver: a unit changes nothing, and a prohibitive price does no harm.

The problems have small whole numbers, so they are full of ties that rounding could break.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pytest
import slow_and_sure as slow
from pytest import approx

import robustbw as rb
from robustbw import extensions, traffic
from robustbw.solvers import enumerate_subsets, mip
from robustbw.solvers.chance import lagrangian_search
from robustbw.solvers.chance.problem import ChanceProblem

PERIODS = 7


@dataclass(frozen=True)
class Case:
    """A problem, in which `unit` of bandwidth and `coin` of money are what 1 used to be."""

    demand: np.ndarray
    fixed: np.ndarray
    variable: np.ndarray
    initial: float
    factor: float = 4  # of a penalty or a top-up
    shortfall: float = 6
    extra: float = 2  # the price of depth, or the premium on demand
    unit: float = 1
    coin: float = 1

    @cached_property
    def weeks(self):
        return rb.Scenarios(self.typed(self.demand))

    @cached_property
    def tariff(self):
        return rb.Tariff(
            self.fixed * self.coin, self.price(self.variable), self.typed(self.initial)
        )

    @property
    def problem(self):
        return self.weeks, self.tariff

    @property
    def recourse(self):
        return self.price(self.shortfall)

    def typed(self, amounts):
        """Three tenths as someone would type them, which is not 3 * 0.1."""
        return np.vectorize(lambda x: float(f"{x:.12g}"))(amounts * self.unit)

    def price(self, of_a_unit):
        return of_a_unit * self.coin / self.unit


def case(seed):
    random = np.random.default_rng(seed)
    demand = random.integers(0, 10, (random.choice([3, 4, 6]), PERIODS))
    fixed, variable = random.integers([0, 1], [9, 3], (PERIODS if seed % 2 else 1, 2)).T
    every = np.ones(PERIODS)
    return Case(demand, fixed * every, variable * every, random.choice([0, 0, 3, 6, 9]))


def with_prices(c):
    return lagrangian_search.search(ChanceProblem(*c.problem, 0.6), 0).plan


def two_providers(c, menu=None):
    second = rb.Tariff(c.coin, c.price(3), menu=menu)
    return extensions.TwoProviders(second, recourse=c.recourse).plan(*c.problem)


def on_demand(c, **options):
    return extensions.OnDemand(c.extra / 8, recourse=c.recourse, **options).plan(*c.problem)


def bucket(c, depth=None):
    return extensions.Bucket(c.price(c.extra), depth=depth, recourse=c.recourse).plan(*c.problem)


def cost(c, plan):
    return rb.Plan(plan.levels, c.tariff).cost


def with_recourse(c, plan):
    return slow.recourse_objective(plan.levels, *c.problem, c.recourse)[0]


def bills(c, plan):
    return rb.Penalty(c.factor).costs(plan, *c.problem)


def with_top_ups(c, plan):
    return rb.Adaptation(c.factor).costs(plan, *c.problem).mean()


def regret(c, plan):
    return (bills(c, plan) / rb.cert(*c.problem)).max()


def cvar(c, plan):
    return np.sort(bills(c, plan).repeat(2))[len(c.demand) :].mean()


def budgeted(c, plan):
    demand, price = c.weeks.demand, c.factor * c.tariff.variable
    usual, high = price * np.maximum([demand.mean(0), demand.max(0)] - plan.levels, 0)
    return cost(c, plan) + usual.sum() + np.sort(high - usual)[-2:].sum()


def strategy(make):
    return lambda c: make(c).plan(*c.problem)


def on_levels(make):
    return strategy(lambda c: rb.OnLevels(make(c), step=c.typed(2)))


def carried_out(c, result):
    """Return what is reserved in each week, by any kind of result."""
    match result:
        case extensions.TreePlan():
            return np.array([result.follow(week).levels for week in c.weeks.demand])
        case extensions.SplitPlan():
            return np.array([result.first.levels, result.second.levels])
        case extensions.OnDemandPlan():
            return np.vstack([result.reserved.levels, result.bought(c.weeks)])
    return result.levels


def missed(c, levels):
    short = c.weeks.demand - levels
    return c.recourse * short[short > 1e-14 * c.weeks.demand].sum() / len(c.demand)


def on_the_tree(c, tree):
    levels = carried_out(c, tree)
    return slow.reservation_costs(levels, c.tariff).mean() + missed(c, levels)


def with_both(c, split):
    total = split.first.levels + split.second.levels
    return cost(c, split.first) + split.second.cost + missed(c, total)


def with_buying(c, mix):
    bought, start = mix.bought(c.weeks), 0 if mix._strategy.reserve else c.tariff.initial_level
    prices = rb.Tariff(c.tariff.fixed, c.tariff.variable, start)
    buying = (1 + c.extra / 8) * slow.reservation_costs(bought, prices).mean()
    return (start == 0) * cost(c, mix.reserved) + buying + missed(c, mix.reserved.levels + bought)


def with_a_bucket(c, plan):
    lost = plan.lost(c.weeks).sum(axis=1).mean()
    return cost(c, plan.rate) + c.price(c.extra) * plan.depth + c.recourse * lost


def replanned(c):
    return rb.Replan(rb.RER(c.recourse), 2, trust=0).run(c.weeks, c.weeks.demand[0], c.tariff)


def tree(c):
    return extensions.Tree([2, 4], recourse=c.recourse).plan(*c.problem)


# Each solver, what it minimises, and by what share it may miss a plan that is known.
EXACT, NEAR = 1e-9, 0.25
SOLVERS = {
    "DED": (strategy(lambda c: rb.DED()), cost, EXACT),
    "DSU": (strategy(lambda c: rb.DSU(0.5)), cost, EXACT),
    "DWC": (strategy(lambda c: rb.DWC()), cost, EXACT),
    "SCC": (strategy(lambda c: rb.SCC(0.6)), cost, EXACT),
    "CC": (strategy(lambda c: rb.CC(0.6)), cost, EXACT),
    "CC priced": (with_prices, cost, EXACT),
    "CC enumerated": (lambda c: enumerate_subsets(*c.problem, 0.6).plan, cost, EXACT),
    "RER": (strategy(lambda c: rb.RER(c.recourse)), with_recourse, EXACT),
    "DSU on levels": (on_levels(lambda c: rb.DSU(0.5)), cost, EXACT),
    "CC on levels": (on_levels(lambda c: rb.CC(0.6)), cost, EXACT),
    "RER on levels": (on_levels(lambda c: rb.RER(c.recourse)), with_recourse, EXACT),
    "Budgeted": (strategy(lambda c: rb.Budgeted(2, rb.Penalty(c.factor))), budgeted, 0.0011),
    "CVaR": (strategy(lambda c: rb.CVaR(0.5, 1, rb.Penalty(c.factor))), cvar, NEAR),
    "MinMaxRegret": (strategy(lambda c: rb.MinMaxRegret(rb.Penalty(c.factor))), regret, NEAR),
    "TopUp": (strategy(lambda c: rb.TopUpRecourse(rb.Adaptation(c.factor))), with_top_ups, NEAR),
    "Replan": (replanned, with_recourse, EXACT),
    "HiGHS M1": (lambda c: mip.solve_m1(c.weeks.demand[0], c.tariff).plan, cost, EXACT),
    "HiGHS M2": (lambda c: mip.solve_m2(*c.problem, 0.6).plan, cost, EXACT),
    "HiGHS M3": (lambda c: mip.solve_m3(*c.problem, c.recourse).plan, with_recourse, EXACT),
    "tree": (tree, on_the_tree, EXACT),
    "two providers": (two_providers, with_both, NEAR),
    "two with a step": (lambda c: two_providers(c, rb.Menu(step=c.typed(1))), with_both, EXACT),
    "on demand": (on_demand, with_buying, NEAR),
    "on demand alone": (lambda c: on_demand(c, reserve=False), with_buying, NEAR),
    "bucket": (bucket, with_a_bucket, NEAR),
    "bucket of a depth": (lambda c: bucket(c, 3 * c.unit), with_a_bucket, NEAR),
}
UNITS = [(0.1, 1), (1, 0.3), (1e-9, 7e9), (3e11, 1e-7)]


def one_period(prices, period, price):
    return np.where(np.arange(PERIODS) == period, price, prices)


RAISES = {
    "shortfall": lambda c, price: replace(c, shortfall=price, factor=price),
    "extra": lambda c, price: replace(c, extra=price),
    "changes": lambda c, price: replace(c, fixed=np.full(PERIODS, price), initial=6),
    "one change": lambda c, price: replace(c, fixed=one_period(c.fixed, 3, price)),
    "one period": lambda c, price: replace(
        c,
        variable=one_period(c.variable, 3, price),
        demand=np.vstack([c.demand[0], one_period(c.demand[1:], 3, 0)]),
    ),
    "all but bandwidth": lambda c, price: replace(
        RAISES["one change"](c, price), shortfall=price, factor=price, extra=price
    ),
}


def seeds(name):
    slow_ones = ("HiGHS", "bucket", "Budgeted", "CVaR", "MinMaxRegret", "two providers")
    return range(2 if name.startswith(slow_ones) else 12)


def check_units(name, c, unit, coin):
    solver, objective, _ = SOLVERS[name]
    other = replace(c, unit=unit, coin=coin)
    usual, scaled = solver(c), solver(other)
    money = 1 if objective is regret else coin
    assert objective(other, scaled) / money == approx(objective(c, usual))
    if not name.startswith(("HiGHS", "bucket", "CC priced")):  # which may pick any of equal plans
        assert carried_out(other, scaled) / unit == approx(carried_out(c, usual))


def check_price(name, c, raised, price):
    solver, objective, slack = SOLVERS[name]
    dear, known = RAISES[raised](c, price), solver(RAISES[raised](c, 1000))
    assert objective(dear, solver(dear)) <= objective(dear, known) * (1 + slack)


@pytest.mark.parametrize("name", SOLVERS)
def test_another_unit_scales_the_result_and_nothing_else(name):
    for seed in range(4 * len(seeds(name))):
        check_units(name, case(seed), *UNITS[seed // 2 % len(UNITS)])


@pytest.mark.parametrize("name", SOLVERS)
def test_a_prohibitive_price_does_no_worse_than_the_plan_for_a_high_one(name):
    for seed, raised in enumerate(list(RAISES) * (len(seeds(name)) // 2)):
        price = np.random.default_rng(seed).choice([1e9, 1e14, 1e18, 1e40])
        check_price(name, replace(case(seed), unit=0.1), raised, price)


@pytest.mark.parametrize("name", ["RER", "RER on levels", "tree", "two with a step"])
def test_no_hair_of_demand_is_missed_at_a_prohibitive_price(name):
    for seed in range(60):
        check_price(name, replace(case(seed), unit=0.3), "shortfall", 1e18)


@pytest.mark.parametrize("seed", range(3))
def test_a_back_test_and_its_forecast_do_not_depend_on_the_unit(seed):
    c = replace(case(seed), demand=np.random.default_rng(seed).integers(0, 6, (8, PERIODS)))

    def costs(c):
        rer = rb.RER(c.recourse)
        rivals = {"DED": rb.DED(), "forecast": traffic.Forecast(rer), "replan": rb.Replan(rer, 2)}
        result = traffic.backtest(c.weeks, rivals, c.tariff, history=6)
        return np.array([result.cert, *result.costs.values()]) / c.coin

    assert costs(replace(c, unit=0.1, coin=0.3)) == approx(costs(c))


@pytest.mark.parametrize("unit", [1, 0.1, 0.3, 0.7])
def test_a_mean_that_equals_a_demand_needs_no_top_up_for_it(unit):
    for middle in range(1, 12):
        demand = middle + np.array([[-1], [0], [1]])
        c = Case(demand, np.ones(1), np.ones(1), initial=0, unit=unit)
        assert rb.DED().plan(*c.problem).levels[0] == c.typed(middle)
        start = replace(c, demand=demand[::2], initial=middle)
        assert rb.DED().plan(*start.problem).changes == 0


def test_a_prohibitive_penalty_still_leaves_rare_spikes_to_be_bought_on_demand():
    demand = 10 + 100 * np.eye(20, 40)  # each week has a spike of its own
    demand[:10] += 5
    problem = rb.Scenarios(demand), rb.Tariff(1, 1)
    usual, dear = (extensions.OnDemand(1.5, recourse=r).plan(*problem) for r in (20, 1e9))
    assert (usual.reserved.levels + usual.bought(problem[0]) >= demand).all()
    assert dear.objective <= usual.objective * (1 + EXACT)


@pytest.mark.parametrize(("name", "seed"), [("bucket", 36), ("bucket of a depth", 12)])
def test_rounding_does_not_send_the_buckets_search_another_way(name, seed):
    check_units(name, case(seed), 1e-9, 7e9)
