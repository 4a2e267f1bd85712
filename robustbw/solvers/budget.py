"""The plan whose worst week is cheapest, when only a budget of periods can be at their highest.

Raising a period from its mean to its highest demand adds some penalty, and an adversary raises
the periods where that is greatest. Instead of a budget, give the adversary a price θ to pay for
each period, and `budget` * θ to spend. That never leaves it worse off, and at the right price
no better off (linear-programming duality). It now raises a period only if that adds more than θ,
so the periods no longer depend on each other. What remains is M3 on the single demand

    max(mean, highest - θ / recourse)

and the optimum is the least, over θ, of budget * θ + M3(θ). That sum has many local minima. But
M3(θ) never rises with θ, so no price from `low` to `high` does better than
budget * low + M3(high). We keep halving the interval whose bound is lowest.
"""

import heapq

import numpy as np

from robustbw._checks import Array
from robustbw.model import Plan, Scenarios, Tariff, check_size
from robustbw.solvers.bounded import BoundedPlan
from robustbw.solvers.recourse import solve_recourse
from robustbw.solvers.rounding import cheapest

# An interval is settled once budget * its width is this share of the objective, so the search
# always ends, after about 2 / GAP problems at the very worst.
GAP = 0.001
MOST_PROBLEMS = 4_000  # so that it ends even if rounding should spoil that argument
FAR = 1000  # times the highest price that can be best: halving down from there wastes time
MAX_PERIODS = 5_000


def solve_budgeted(
    mean: Array, highest: Array, tariff: Tariff, recourse: Array, budget: float
) -> BoundedPlan:
    """Return a plan within `GAP` of the optimum. `recourse` is the price of a missing unit."""
    check_size("Budgeted", mean, MAX_PERIODS, np.inf, "use RER, or plan the horizon in parts")
    most_added = recourse * (highest - mean)

    def penalties(plan: Plan, demand: Array) -> Array:
        return np.asarray(recourse * np.maximum(demand - plan.levels, 0))

    def at_price(price: float) -> tuple[Plan, float]:
        """Return the best plan if raising a period costs the adversary `price`, and M3(price)."""
        demand, raised = mean.copy(), most_added > price
        demand[raised] = np.maximum(mean[raised], highest[raised] - price / recourse[raised])
        plan = solve_recourse(Scenarios([demand]), tariff, recourse)
        return plan, plan.cost + float(penalties(plan, demand).sum())

    def worst_cost(plan: Plan) -> float:
        """Return the plan's cost in the week that the adversary would choose for it."""
        usual = penalties(plan, mean)
        added = np.sort(penalties(plan, highest) - usual)[::-1]
        raised = np.clip(budget - np.arange(len(added)), 0, 1)  # 1, ..., 1, a fraction, 0, ...
        return plan.cost + float(usual.sum() + raised @ added)

    best, value = at_price(0)
    if budget >= np.count_nonzero(most_added):  # the adversary need not choose
        return BoundedPlan(best, tariff, value, value)

    top = float(most_added.max())  # at this price, no period is worth raising
    if budget * top > FAR * value:  # past value / budget, the budget alone would cost too much
        top = value / budget
    plan, value = at_price(top)
    best = cheapest([best, plan], worst_cost)
    intervals = [(value, 0.0, top, value)]  # the bound, low, high, and M3(high)
    for _ in range(MOST_PROBLEMS):
        if intervals[0][0] >= (1 - GAP) * worst_cost(best):
            break
        _, low, high, at_high = heapq.heappop(intervals)
        middle = (low + high) / 2
        plan, at_middle = at_price(middle)
        best = cheapest([best, plan], worst_cost)
        heapq.heappush(intervals, (budget * low + at_middle, low, middle, at_middle))
        heapq.heappush(intervals, (budget * middle + at_high, middle, high, at_high))
    return BoundedPlan(best, tariff, worst_cost(best), intervals[0][0])
