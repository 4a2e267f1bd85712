"""MinMaxRegret and CVaR, as a game against whoever weights the scenarios. Heuristics with a bound.

An opponent spreads weight over the scenarios; we answer with the plan whose weighted loss is
least, and that is an instance of M3. The opponent then shifts weight to the scenarios in which
our answer did worst (the method of multiplicative weights). No plan's worst weighted loss is
below its loss under this round's weights, so every round also proves a lower bound. The best
plans of the game are then polished, one segment at a time.

A scenario's loss is cost / yardstick - 1. For MinMaxRegret the yardstick is CERT, and the opponent
may put all its weight on one scenario, so the worst weighted loss is the maximum deviation.

CVaR is the mean cost of the dearest weeks that make up a probability of 1 - confidence. That is
also the highest expected cost that an opponent can reach by changing the probabilities, if none
may grow past p_s / (1 - confidence). Blending CVaR with the mean narrows the opponent's range:

    (1 - weight) * p_s  <=  q_s  <=  (1 - weight) * p_s + weight * p_s / (1 - confidence)
"""

from dataclasses import dataclass

import numpy as np

from robustbw._checks import Array
from robustbw.model import Plan, Scenarios, Tariff, check_size
from robustbw.shortfall import Penalty
from robustbw.solvers.bounded import BoundedPlan, RegretPlan
from robustbw.solvers.deterministic import least_costs, solve
from robustbw.solvers.recourse import solve_recourse
from robustbw.solvers.rounding import cheapest, first_least

ROUNDS = 60
POLISHED = 5  # plans
PASSES = 3  # over a plan's segments
TRIAL_LEVELS = 64  # for a segment, of each kind
HALVINGS = 64  # of the range of a logarithm, which then is known to the last digit
MAX_PERIODS, MAX_VALUES = 1_500, 100_000


def solve_regret(scenarios: Scenarios, tariff: Tariff, penalty: Penalty) -> RegretPlan:
    """Return the best plan found, and the best lower bound proved."""
    check_size("MinMaxRegret", scenarios.demand, MAX_PERIODS, MAX_VALUES, "use RER")
    cert = least_costs(scenarios.demand, tariff)
    if not cert.any() and (free := solve(scenarios.demand.max(axis=0), tariff)).cost == 0:
        return RegretPlan(free, tariff, 0, 0)
    if not cert.all():
        raise ValueError(
            f"scenario {cert.argmin()} costs nothing under CERT, so a relative deviation from it "
            "is undefined; leave it out, or use RER"
        )
    game = Game(scenarios, tariff, penalty, cert, Opponent(0 * cert, np.ones(len(cert))))
    best, bound = game.play(np.full(len(cert), 1 / len(cert)))
    return RegretPlan(best, tariff, game.worst(best), bound)


def solve_cvar(
    scenarios: Scenarios, tariff: Tariff, penalty: Penalty, confidence: float, weight: float
) -> BoundedPlan:
    """Return the best plan found, and the best lower bound proved."""
    check_size("CVaR", scenarios.demand, MAX_PERIODS, MAX_VALUES, "use RER")
    possible = scenarios.probabilities > 0
    chances = scenarios.probabilities[possible] / scenarios.probabilities.sum()
    scenarios = Scenarios(scenarios.demand[possible], chances)
    cap = np.minimum(chances / (1 - confidence), 1) if confidence < 1 else np.ones(len(chances))
    opponent = Opponent(least=(1 - weight) * chances, room=weight * cap)

    recourse = penalty.factor * tariff.per_period(scenarios.periods)[1]
    plan = solve_recourse(scenarios, tariff, recourse)
    # No blend is below the mean, and no plan's mean is below this one's.
    bound = float(chances @ penalty.costs(plan, scenarios, tariff))
    if bound > 0 and confidence > 0 and weight > 0:
        # With one yardstick for all scenarios, losses rank plans just as costs do.
        game = Game(scenarios, tariff, penalty, np.full(len(chances), bound), opponent)
        plan, least_loss = game.play(opponent.allowed(cap))
        bound *= 1 + max(least_loss, 0)
    objective = float(opponent.worst(penalty.costs(plan, scenarios, tariff)))
    return BoundedPlan(plan, tariff, objective, bound)


@dataclass(frozen=True)
class Opponent:
    """Each scenario gets its `least` weight, and at most `room` on top of that."""

    least: Array
    room: Array

    def allowed(self, wishes: Array) -> Array:
        """Return the allowed weights that are nearest to being in proportion to `wishes`."""
        if self.room.min() >= 1:  # any weights will do
            return np.asarray(wishes / wishes.sum())
        # Scale the wishes and cut them off at the limits. The sum grows with the scale, so
        # bisection finds the scale at which it is 1.
        logarithms = np.log(np.maximum(wishes, 1e-300))
        low, high, most = -700.0, 700.0, self.least + self.room
        for _ in range(HALVINGS):
            middle = (low + high) / 2
            weights = np.minimum(np.maximum(np.exp(logarithms + middle), self.least), most)
            low, high = (middle, high) if weights.sum() < 1 else (low, middle)
        return np.asarray(weights)

    def worst(self, losses: Array) -> Array:
        """Return the highest weighted loss that it can reach, for each row of losses."""
        # The weight that is free to move fills the room of the dearest scenarios first.
        room = self.room[np.argsort(-losses)] if np.ptp(self.room) else self.room
        filled = np.minimum(room.cumsum(axis=-1), 1 - self.least.sum())
        extra = np.diff(filled, prepend=0) * np.sort(losses)[..., ::-1]
        return np.asarray(losses @ self.least + extra.sum(axis=-1))


@dataclass(frozen=True)
class Game:
    """One problem, with a positive yardstick for each of its scenarios."""

    scenarios: Scenarios
    tariff: Tariff
    penalty: Penalty
    yardstick: Array
    opponent: Opponent

    def losses(self, plan: Plan) -> Array:
        """Return the plan's loss in each scenario."""
        return self.penalty.costs(plan, self.scenarios, self.tariff) / self.yardstick - 1

    def worst(self, plan: Plan) -> float:
        """Return the plan's weighted loss after the opponent's best reply."""
        return float(self.opponent.worst(self.losses(plan)))

    def play(self, weights: Array) -> tuple[Plan, float]:
        """Return the best plan found and the best lower bound, from these first weights."""
        recourse = self.penalty.factor * self.tariff.per_period(self.scenarios.periods)[1]
        # RER's own plan is a candidate, so the result is never worse than that.
        plans, bound = [solve_recourse(self.scenarios, self.tariff, recourse)], -1.0
        for played in range(ROUNDS):
            chances = weights / self.yardstick / (weights / self.yardstick).sum()
            plan = solve_recourse(Scenarios(self.scenarios.demand, chances), self.tariff, recourse)
            if not any(np.array_equal(plan.levels, other.levels) for other in plans):
                plans.append(plan)
            losses = self.losses(plan)
            bound = max(bound, float(weights @ losses))
            if self.opponent.worst(losses) - bound < 1e-9 * max(bound, 1):  # this plan is optimal
                break
            # Steps start bold and shrink, and do not depend on the scale of the losses.
            step = 2 / np.sqrt(played + 1) / np.ptp(losses)
            weights = self.opponent.allowed(weights * np.exp(step * (losses - losses.max())))
        promising = sorted(plans, key=lambda plan: round(self.worst(plan), 11))[:POLISHED]
        return self._best([self.polish(plan) for plan in promising]), bound

    def _best(self, plans: list[Plan]) -> Plan:
        return cheapest(plans, lambda plan: 2 + self.worst(plan))  # no loss is below -1

    def polish(self, plan: Plan) -> Plan:
        """Move one segment at a time to whichever level lowers the worst weighted loss most."""
        losses = self.losses(plan)
        for _ in range(PASSES):
            before = plan
            for start, stop, _level in plan.segments:
                moved = self._relevel(plan, losses, start, stop)
                if moved is not plan and self._best([plan, moved]) is moved:
                    plan, losses = moved, self.losses(moved)
            if plan is before:
                break
        return plan

    def _relevel(self, plan: Plan, losses: Array, start: int, stop: int) -> Plan:
        fixed, variable = self.tariff.per_period(len(plan.levels))
        demand, rate = self.scenarios.demand[:, start:stop], variable[start:stop]
        before = plan.levels[start - 1] if start else self.tariff.initial_level
        after = plan.levels[stop : stop + 1]  # empty at the end of the horizon
        # Demand values are the corners of each scenario's cost. The worst weighting of those
        # has corners between them too, and a neighbour's level saves a change.
        shares = np.linspace(0, 1, TRIAL_LEVELS)
        corners = np.sort(demand, axis=None)[np.round(shares * (demand.size - 1)).astype(int)]
        others = np.concatenate(([before], after, corners, shares * demand.max()))
        if self.tariff.menu:
            others = self.tariff.menu.around(others)
        levels = np.append(plan.levels[start], others)

        changes = fixed[start] * (levels != before) + (levels[:, None] != after) @ fixed[stop:][:1]
        missing = demand - levels[:, None, None]
        lost = np.maximum(missing, 0, out=missing) @ rate
        costs = (changes + levels * rate.sum())[:, None] + self.penalty.factor * lost
        worst = self.opponent.worst(losses + (costs - costs[0]) / self.yardstick)
        moved = plan.levels.copy()
        moved[start:stop] = levels[first_least(2 + np.maximum(worst, -1))]
        return plan if (moved == plan.levels).all() else Plan(moved, self.tariff)
