"""A plan whose bad weeks are cheap, as measured by CVaR. A heuristic, with a bound.

CVaR is the mean cost of the dearest weeks that make up a probability of 1 - confidence. That is
also the highest expected cost that an opponent can reach by changing the probabilities, if none
may grow past p_s / (1 - confidence). Blending CVaR with the mean narrows the opponent's range:

    (1 - weight) * p_s  <=  q_s  <=  (1 - weight) * p_s + weight * p_s / (1 - confidence)

So this is the game of `game.py`, with an opponent who must keep within those limits.
"""

from dataclasses import dataclass

import numpy as np

from robustbw._checks import Array
from robustbw.model import Scenarios, Tariff
from robustbw.shortfall import Penalty
from robustbw.solvers.bounded import BoundedPlan
from robustbw.solvers.game import LIMIT, Game
from robustbw.solvers.recourse import solve_recourse

HALVINGS = 64  # of the range of a logarithm, which then is known to the last digit


def solve_cvar(
    scenarios: Scenarios, tariff: Tariff, penalty: Penalty, confidence: float, weight: float
) -> BoundedPlan:
    """Return the best plan found, and the best lower bound proved."""
    LIMIT.check("CVaR", scenarios)
    possible = scenarios.probabilities > 0
    chances = scenarios.probabilities[possible] / scenarios.probabilities.sum()
    scenarios = Scenarios(scenarios.demand[possible], chances)
    cap = np.minimum(chances / (1 - confidence), 1) if confidence < 1 else np.ones(len(chances))
    opponent = _LimitedOpponent(least=(1 - weight) * chances, room=weight * cap)

    recourse = penalty.factor * tariff.per_period(scenarios.periods)[1]
    plan = solve_recourse(scenarios, tariff, recourse)
    # No blend is below the mean, and no plan's mean is below this one's.
    bound = float(chances @ penalty.costs(plan, scenarios, tariff))
    if bound > 0 and confidence > 0 and weight > 0:
        # With one yardstick for all scenarios, losses rank plans just as costs do.
        game = Game(scenarios, tariff, penalty, np.full(len(chances), bound), opponent)
        plan, least_loss = game.solve(opponent.allowed(cap))
        bound *= 1 + max(least_loss, 0)
    objective = float(opponent.worst(penalty.costs(plan, scenarios, tariff)))
    return BoundedPlan(plan, tariff, objective, bound)


@dataclass(frozen=True)
class _LimitedOpponent:
    """Each scenario gets its `least` weight, and at most `room` on top of that."""

    least: Array
    room: Array

    def allowed(self, wishes: Array) -> Array:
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
        # The weight that is free to move fills the room of the dearest scenarios first.
        room = self.room[np.argsort(-losses)] if np.ptp(self.room) else self.room
        filled = np.minimum(room.cumsum(axis=-1), 1 - self.least.sum())
        extra = np.diff(filled, prepend=0) * np.sort(losses)[..., ::-1]
        return np.asarray(losses @ self.least + extra.sum(axis=-1))
