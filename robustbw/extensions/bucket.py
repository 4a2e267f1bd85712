"""A token bucket: what a week with one costs, and its best rates and depth for given changes.

In each period the reserved rate adds tokens, and the demand takes them. Tokens that are left over
are kept, up to the depth. Demand that finds no token is lost. The bucket starts the week full.

Let u be the tokens that are gone from a full bucket, and f the units lost. In every scenario

    u_t >= u_{t-1} + demand_t - rate_t - f_t,    0 <= u_t <= depth,    f_t >= 0.

Once it is settled when the rate changes, this is a linear programme. Its variables are, in this
order, the rate of each segment, the depth, every u and every f.

Most of the time the bucket is not about to run dry, so we look at it only in some periods, and
add up the demand and the rates between them. That can only understate the losses. We then run the
bucket, look also wherever it turned from full towards empty or back, and solve again. Once there
is no new place to look, no loss is left out.

Every lost unit has the week's mean price here. At each period's own price, the programme would
throw cheap demand away to save tokens, which a bucket cannot do.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from robustbw._checks import Array, Flags, Indices
from robustbw.extensions.common import Solved
from robustbw.model import Plan, Scenarios, Tariff
from robustbw.policy import Contract, Usage, every_week, repriced
from robustbw.solvers.rounding import snapped

NOISE = 1e-11  # of the peak demand: what rounding leaves of a loss that is really 0
# HiGHS's tolerances are absolute. So we count bandwidth in peak demands, and money in hundredths
# of a bill. Dividing by the largest price instead would let a prohibitive one drown the others.
BILL = 100
PROHIBITIVE = 1e7 * BILL  # a higher price changes nothing that HiGHS can see


@dataclass(frozen=True, eq=False, repr=False)
class BucketPlan(Solved, Contract):
    """The policy of a `Bucket`: a rate for each period, and one depth for the week.

    Attributes:
        rate: The reserved rates, and what they cost.
        depth: How many tokens the bucket holds. One token is one unit for one period.
        depth_cost: What that depth costs for the week.
    """

    rate: Plan
    depth: float
    depth_cost: float
    extra = "a token bucket"

    def tokens(self, weeks: Scenarios) -> Array:
        """Return the tokens that are left after each period, a row for each week."""
        return np.maximum(self._balances(weeks), 0)

    def lost(self, weeks: Scenarios) -> Array:
        """Return the demand that finds no token in each period, a row for each week."""
        return np.maximum(-self._balances(weeks), 0)

    def usage(self, weeks: Scenarios, tariff: Tariff, seed: int = 0) -> Usage:
        """Return what it uses. The depth counts as a variable cost."""
        rate, lost = repriced(self.rate, tariff), self.lost(weeks)
        # A trace of a loss must not count as a week that is short, or buy a whole top-up. It is
        # forgiven only if it does not show in the bill, so the search cannot exploit this.
        invoice, peak = rate.cost + self.depth_cost, weeks.demand.max()
        lost[(lost <= NOISE * peak) & (self._recourse * lost <= NOISE * invoice)] = 0
        return every_week(self, rate.fixed_cost, rate.variable_cost + self.depth_cost, lost)

    def _balances(self, weeks: Scenarios) -> Array:
        return np.transpose(list(balances(self._demand(weeks), self.rate.levels, self.depth)))


def balances(demand: Array, rates: Array, depth: float) -> Iterator[Array]:
    """Yield each period's tokens left, or if negative its units lost, for every week.

    With several rows of rates, the result has a row for each.
    """
    balance = np.full((*rates.shape[:-1], len(demand)), float(depth))
    for rate, now in zip(rates.T, demand.T, strict=True):
        balance = np.minimum(np.maximum(balance, 0) + (rate[..., None] - now), depth)
        yield balance


@dataclass(frozen=True)
class BucketProblem:
    """What is given. `depth` is None if it is ours to choose."""

    scenarios: Scenarios
    tariff: Tariff
    recourse: Array
    depth_price: float
    depth: float | None

    def plan(self, rates: Array, depth: float) -> BucketPlan:
        """Price some rates and a depth."""
        rate, price = Plan(rates, self.tariff), self.depth_price * depth
        return BucketPlan(self.scenarios, self.tariff, self.recourse, rate, depth, price)


def best_with_changes_of(rates: Array, problem: BucketProblem, bill: float) -> BucketPlan:
    """Return the best plan whose rate changes only where `rates` does. `bill` is one to beat."""
    weeks, initial_level = problem.scenarios, problem.tariff.initial_level
    # Segment 0 is the stretch at the initial level, which may be empty.
    segment = (np.diff(rates, prepend=initial_level) != 0).cumsum()
    looks, peak = np.tile(np.diff(segment, append=-1) != 0, (len(weeks), 1)), weeks.demand.max()

    def plan_of(values: Array) -> BucketPlan:
        depth = float(values[-1]) if problem.depth is None else problem.depth
        return problem.plan(np.where(segment > 0, values[segment], initial_level), depth)

    while True:
        plan = plan_of(values := _solve(problem, segment, looks, bill))
        # Look where the bucket is last full before a loss, and at the last loss before it fills.
        lost, looked = plan.lost(weeks) > NOISE * peak, looks.sum()
        for week, full in enumerate(plan.tokens(weeks) >= plan.depth - NOISE * peak):
            (extremes,) = np.nonzero(lost[week] | full)
            looks[week, extremes] |= np.diff(lost[week, extremes], append=False)
        if looks.sum() > looked:
            continue
        # Raise the rates and the depth a little, if a loss by rounding shows in the bill.
        for share in (1e-13, 1e-10, 1e-7):
            raised = plan_of(values + share * peak * (values > 0))
            plan = raised if raised.objective < plan.objective * (1 - NOISE) else plan
        if not 0 < plan.objective < bill / 100:
            return plan
        bill = plan.objective  # the unit of money was too coarse


def _solve(problem: BucketProblem, segment: Indices, looks: Flags, bill: float) -> Array:
    """Return the rate of each segment, and then the depth."""
    from robustbw.solvers.highs import Model  # here, so that the other extensions need only NumPy

    weeks, (week, period) = problem.scenarios, looks.nonzero()
    unit, depth_at = float(weeks.demand.max()) or 1.0, int(segment[-1]) + 1
    of_rates = np.bincount(segment, problem.tariff.per_period(weeks.periods)[1])
    of_losses = problem.recourse.mean() * weeks.probabilities[week]
    costs = np.concatenate([[0], of_rates[1:], [problem.depth_price], 0 * of_losses, of_losses])
    costs = np.minimum(costs * unit, bill * PROHIBITIVE / BILL) / bill * BILL

    low, high = np.zeros(len(costs)), np.full(len(costs), np.inf)
    # Any higher rate would do no more than fill the bucket at once.
    low[0] = high[0] = min(problem.tariff.initial_level / unit, weeks.periods)
    if problem.depth is not None:  # as a bound on u, it is quicker than as a constraint
        high[depth_at : depth_at + 1 + len(week)] = problem.depth / unit
    # The last digits depend on the unit, and would choose among equally good plans.
    digits, exponents = np.frexp(costs)
    model = Model(np.ldexp(digits.round(11), exponents), low, high)

    # A row for each look covers the periods since the last, which are all in one segment.
    since = np.append(0, np.flatnonzero(looks) + 1)
    u, f = np.arange(depth_at + 1, len(costs)).reshape(2, -1)
    carried = np.sign(since[:-1] % weeks.periods)  # a week starts with a full bucket
    demand = np.add.reduceat(weeks.demand.ravel() / unit, since[:-1])
    model.require(demand, (np.diff(since), segment[period]), (1, u), (-carried, u - 1), (1, f))
    if problem.depth is None:
        model.require(0 * demand, (1, np.array(depth_at)), (-1, u))
    if (status := model.solve()) != "optimal":
        raise ValueError(f"HiGHS could not solve for these prices and demands: it ended {status!r}")
    values = model.values[: depth_at + 1]
    values = np.where(values > NOISE, values * unit, 0)
    values = snapped(values, values[:, None])  # rates that differ by rounding would pay a change
    return snapped(values, np.array([[problem.tariff.initial_level]]))
