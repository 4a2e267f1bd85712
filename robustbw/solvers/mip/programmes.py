"""Two ways to write M1, M2 and M3 as a programme: the paper's, and one with no big M.

The numbers in the comments are the paper's equation numbers.
"""

import numpy as np

from robustbw._checks import Array, Flags, Indices
from robustbw.solvers.highs import Model
from robustbw.solvers.mip.problem import Problem

BIG_M = 1000.0  # HiGHS's tolerances are absolute, so we choose the unit of bandwidth to give this
# Those tolerances are on the cost of one unit of a variable, and on the gap.
PRICE_TOLERANCE, GAP_TOLERANCE = 1e-7, 1e-6
# We choose the unit of money so that they blur only this share of the dearest plan's cost.
RESOLUTION = 1e-12


class Programme(Model):
    """Named arrays of variables, from their prices. r and f run up to `BIG_M`, the rest to 1.

    `dearest` is the highest cost of interest, by default any at all. `columns` says where HiGHS
    has each variable.
    """

    def __init__(self, prices: dict[str, Array], dearest: float | None = None) -> None:
        names = np.repeat(list(prices), [price.size for price in prices.values()])
        self.columns = {
            name: np.flatnonzero(names == name).reshape(price.shape)
            for name, price in prices.items()
        }
        cost = np.concatenate([price.ravel() for price in prices.values()])
        most = np.where(np.isin(names, ["r", "f"]), BIG_M, 1)
        self._dearest = dearest or float(cost @ most) or 1
        self._scale = (PRICE_TOLERANCE * float(most.sum()) + GAP_TOLERANCE) / RESOLUTION
        # Presolve takes nearly equal demands for equal, and can then cut off the optimum.
        super().__init__(cost / self._dearest * self._scale, 0, most, presolve="off", mip_rel_gap=0)
        self.set_options(mip_heuristic_run_feasibility_jump=False)  # it outlasts a small problem

    @property
    def lower_bound(self) -> float:
        """HiGHS's dual bound in the caller's money, less the blur: no solution costs less."""
        return max(0, (self.bound / self._scale - RESOLUTION) * self._dearest)


def with_big_m(problem: Problem, dearest: float) -> Programme:
    """The paper's programme: r is the level, and s says whether it may change.

    Prices are capped at `dearest`, so that a prohibitive one does not drown the rest. Lower prices
    can only lower the optimum, so its bound still holds.
    """
    scenarios, tariff, periods = problem.scenarios, problem.tariff, problem.scenarios.periods
    fixed, variable = tariff.per_period(periods)
    # M must cover r_0 too, or (4) would forbid coming down from it.
    highest = max(float(scenarios.demand.max()), tariff.initial_level) or 1
    demand, unit = scenarios.demand / highest * BIG_M, highest / BIG_M
    prices = {"r": variable * unit, "s": fixed}  # (1)
    if problem.recourse is not None:
        prices["f"] = np.outer(scenarios.probabilities, problem.recourse) * unit  # (18), (20)
    elif problem.required is not None:
        prices["zeta"] = np.zeros(len(scenarios))
    programme = Programme({name: np.minimum(price, dearest) for name, price in prices.items()})

    r, s = programme.columns["r"], programme.columns["s"]
    programme.set_integer(s)  # (5)
    later = np.sign(np.arange(periods))  # the first period has r_0 before it, which is a constant
    r_0 = (1 - later) * (tariff.initial_level / highest * BIG_M)
    programme.require(-r_0, (-1, r), (later, np.roll(r, 1)), (BIG_M, s))  # (3)
    programme.require(r_0, (1, r), (-later, np.roll(r, 1)), (BIG_M, s))  # (4)
    if problem.recourse is not None:
        programme.require(demand, (1, r), (1, programme.columns["f"]))  # (19)
    elif problem.required is not None:
        zeta = _choose_scenarios(programme, scenarios.probabilities, problem.required)
        programme.require(demand - BIG_M, (1, r), (-BIG_M, zeta[:, None]))  # (12)
    else:
        programme.require(demand, (1, r))  # (2)
    return programme


def candidate_levels(problem: Problem) -> Array:
    """Some optimal plan uses only these, because between two of them a segment's cost is linear."""
    return np.union1d(problem.scenarios.demand, [0, problem.tariff.initial_level])


def without_big_m(problem: Problem, dearest: float) -> Programme:
    """A larger programme: x says which level a period has, and s which level it changes to.

    Bandwidth appears only in the costs, so no tolerance can take one level for another. Costs are
    capped at `dearest`, which must be above the optimum, so that huge ones do not drown the rest.
    """
    scenarios, periods = problem.scenarios, problem.scenarios.periods
    fixed, variable = problem.tariff.per_period(periods)
    levels = candidate_levels(problem)
    shortfall = np.maximum(scenarios.demand[:, :, None] - levels, 0)  # by scenario, period, level
    cost = np.outer(variable, levels)
    if problem.recourse is not None:
        cost += problem.recourse[:, None] * np.tensordot(scenarios.probabilities, shortfall, 1)

    prices: dict[str, Array] = {"x": cost, "s": np.outer(fixed, np.ones(len(levels)))}
    if problem.required is not None:
        prices["zeta"] = np.zeros(len(scenarios))
    capped = {name: np.minimum(price, dearest) for name, price in prices.items()}
    programme = Programme(capped, dearest)

    x, s = programme.columns["x"], programme.columns["s"]
    programme.set_integer(x.ravel())
    programme.require(np.ones(periods), (1, x))  # at least one level in a period
    programme.require(-np.ones(periods), (-1, x))  # and at most one
    later = np.sign(np.arange(periods))[:, None]
    x_0 = (1 - later) * (levels == problem.tariff.initial_level)
    programme.require(-x_0, (-1, x), (later, np.roll(x, 1, axis=0)), (1, s))
    covers = (shortfall == 0, x[None])
    if problem.required is not None:
        zeta = _choose_scenarios(programme, scenarios.probabilities, problem.required)
        programme.require(np.zeros(scenarios.demand.shape), covers, (-1, zeta[:, None]))
    elif problem.recourse is None:
        programme.require(np.ones(scenarios.demand.shape), covers)
    return programme


def _choose_scenarios(programme: Programme, probabilities: Array, required: float) -> Indices:
    """Constrain and return zeta, which says whether a scenario is covered."""
    programme.set_integer(zeta := programme.columns["zeta"])  # (14)
    # Whole millionths keep clear of HiGHS's tolerances. Rounding up bars no valid choice, and
    # `rule_out` deals with an invalid one that it lets in.
    programme.require(np.ceil(required * 1e6), (np.ceil(probabilities * 1e6), zeta))  # (13)
    return zeta


def rule_out(programme: Programme, probabilities: Array, kept: Flags) -> None:
    """Bar a choice of scenarios that is not likely enough, and others that are no likelier."""
    # Swapping a dropped scenario for one at least as likely as any of them cannot help. So of
    # all these together, fewer must be dropped than now.
    group = ~kept | (probabilities >= probabilities[~kept].max())
    programme.require(group.sum() - (~kept).sum() + 1, (group, programme.columns["zeta"]))
