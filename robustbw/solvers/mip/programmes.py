"""Two ways to write M1, M2 and M3 as a programme: the paper's, and one with no big M.

The numbers in the comments are the paper's equation numbers.
"""

import numpy as np
from scipy import sparse

from robustbw._checks import Array, Flags
from robustbw.solvers.mip.highs import Programme
from robustbw.solvers.mip.problem import Problem

BIG_M = 1000.0  # HiGHS's tolerances are absolute, so we choose the unit of bandwidth to give this


def with_big_m(problem: Problem, dearest: float) -> Programme:
    """The paper's programme: r is the level, and s says whether it may change.

    Prices are capped at `dearest`, so that a prohibitive one does not drown the rest. Lower prices
    can only lower the optimum, so its bound still holds.
    """
    scenarios, tariff, periods = problem.scenarios, problem.tariff, problem.scenarios.periods
    fixed, variable = tariff.per_period(periods)
    # M must cover r_0 too, or (4) would forbid coming down from it.
    highest = max(float(scenarios.demand.max()), tariff.initial_level) or 1
    demand, unit = scenarios.demand.ravel() / highest * BIG_M, highest / BIG_M

    programme = Programme()
    programme.add("r", np.minimum(variable * unit, dearest), most=BIG_M)  # (1)
    programme.add("s", np.minimum(fixed, dearest), whole=True)  # (1), (5)
    step = sparse.identity(periods) - sparse.eye(periods, k=-1)  # r_t - r_{t-1}
    before = np.zeros(periods)
    before[0] = tariff.initial_level / highest * BIG_M
    programme.require(-before, r=-step, s=BIG_M * sparse.identity(periods))  # (3)
    programme.require(before, r=step, s=BIG_M * sparse.identity(periods))  # (4)

    each_scenario = sparse.kron(np.ones((len(scenarios), 1)), sparse.identity(periods))
    if problem.recourse is not None:
        price = np.outer(scenarios.probabilities, problem.recourse)
        programme.add("f", np.minimum(price * unit, dearest), most=BIG_M)  # (18), (20)
        programme.require(demand, r=each_scenario, f=sparse.identity(demand.size))  # (19)
    elif problem.required is not None:
        _choose_scenarios(programme, scenarios.probabilities, problem.required)
        each_period = sparse.kron(sparse.identity(len(scenarios)), np.ones((periods, 1)))
        programme.require(demand - BIG_M, r=each_scenario, zeta=-BIG_M * each_period)  # (12)
    else:
        programme.require(demand, r=each_scenario)  # (2)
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

    programme = Programme()
    programme.add("x", np.minimum(cost, dearest), whole=True)
    programme.add("s", np.minimum(fixed, dearest).repeat(len(levels)))
    each_level = sparse.kron(sparse.identity(periods), np.ones((1, len(levels))), format="csr")
    programme.require(np.ones(periods), x=each_level)  # at least one level in a period
    programme.require(-np.ones(periods), x=-each_level)  # and at most one
    step = sparse.identity(cost.size) - sparse.eye(cost.size, k=-len(levels))  # x_t - x_{t-1}
    before = np.zeros(cost.size)
    before[: len(levels)] = levels == problem.tariff.initial_level
    programme.require(-before, x=-step, s=sparse.identity(cost.size))

    if problem.recourse is None:
        covers = sparse.vstack([each_level.multiply(week.ravel() == 0) for week in shortfall])
        if problem.required is None:
            programme.require(np.ones(periods), x=covers)
        else:
            _choose_scenarios(programme, scenarios.probabilities, problem.required)
            each_period = sparse.kron(sparse.identity(len(scenarios)), np.ones((periods, 1)))
            programme.require(np.zeros(scenarios.demand.size), x=covers, zeta=-each_period)
    return programme


def _choose_scenarios(programme: Programme, probabilities: Array, required: float) -> None:
    """Add zeta, which says whether a scenario is covered."""
    programme.add("zeta", np.zeros(len(probabilities)), whole=True)  # (14)
    # Whole millionths keep clear of HiGHS's tolerances. Rounding up bars no valid choice, and
    # `rule_out` deals with an invalid one that it lets in.
    millionths = np.ceil(probabilities * 1e6)
    programme.require(
        np.array([np.ceil(required * 1e6)]), zeta=sparse.csr_matrix(millionths)
    )  # (13)


def rule_out(programme: Programme, probabilities: Array, kept: Flags) -> None:
    """Bar a choice of scenarios that is not likely enough, and others that are no likelier."""
    # Swapping a dropped scenario for one at least as likely as any of them cannot help. So of
    # all these together, fewer must be dropped than now.
    group = ~kept | (probabilities >= probabilities[~kept].max())
    least = group.sum() - (~kept).sum() + 1
    programme.require(np.array([least]), zeta=sparse.csr_matrix(group.astype(float)))
