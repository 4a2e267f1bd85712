"""A token bucket's best rates and depth, once it is settled when the rate changes.

Let u be the tokens that are gone from a full bucket, and f the units lost. In every scenario

    u_t >= u_{t-1} + demand_t - rate_t - f_t,    0 <= u_t <= depth,    f_t >= 0.

These are linear, so this is a linear programme. Its variables are, in this order, the rate of each
segment, the depth, every u and every f.

Most of the time the bucket is not about to run dry, so we look at it only in some periods, and
add up the demand and the rates between them. That can only understate the losses. We then run the
bucket, look also wherever it turned from full towards empty or back, and solve again. Once there
is no new place to look, no loss is left out.

Every lost unit has the week's mean price here. At each period's own price, the programme would
throw cheap demand away to save tokens, which a bucket cannot do.
"""

import numpy as np

from robustbw._checks import Array, Flags, Indices
from robustbw.extensions.bucket import NOISE, BucketPlan, BucketProblem
from robustbw.solvers.rounding import snapped

# HiGHS's tolerances are absolute. So we count bandwidth in peak demands, and money in hundredths
# of a bill. Dividing by the largest price instead would let a prohibitive one drown the others.
BILL = 100
PROHIBITIVE = 1e7 * BILL  # a higher price changes nothing that HiGHS can see


def best_with_changes_of(rates: Array, problem: BucketProblem, bill: float) -> BucketPlan:
    """Return the best plan whose rate changes only where `rates` does. `bill` is one to beat."""
    # Segment 0 is the stretch at the initial level, which may be empty.
    segment = (np.diff(rates, prepend=problem.tariff.initial_level) != 0).cumsum()
    looks = np.tile(np.diff(segment, append=-1) != 0, (len(problem.scenarios), 1))
    while True:
        values = _solve(problem, segment, looks, bill)
        plan = _plan(problem, segment, values)
        turns = _turns(plan, problem)
        if (turns & ~looks).any():
            looks |= turns
            continue
        plan = _without_rounding_losses(problem, segment, values)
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


def _plan(problem: BucketProblem, segment: Indices, values: Array) -> BucketPlan:
    rates = np.where(segment > 0, values[segment], problem.tariff.initial_level)
    return problem.plan(rates, float(values[-1]) if problem.depth is None else problem.depth)


def _turns(plan: BucketPlan, problem: BucketProblem) -> Flags:
    """Mark the last period with a full bucket before a loss, and the last loss before it fills."""
    hair = NOISE * problem.scenarios.demand.max()
    lost = plan.lost(problem.scenarios) > hair
    full = plan.tokens(problem.scenarios) >= plan.depth - hair
    turns = np.zeros_like(lost)
    for week, losses in enumerate(lost):
        (extremes,) = np.nonzero(losses | full[week])
        turns[week, extremes] = np.diff(losses[extremes], append=False)
    return np.asarray(turns)


def _without_rounding_losses(problem: BucketProblem, segment: Indices, values: Array) -> BucketPlan:
    """Add a hair to the rates and the depth, if being a hair short shows in the bill."""
    plan = _plan(problem, segment, values)
    hairs = (values > 0) * problem.scenarios.demand.max()
    for share in (1e-13, 1e-10, 1e-7):
        raised = _plan(problem, segment, values + share * hairs)
        if raised.objective < plan.objective * (1 - NOISE):
            plan = raised
    return plan
