"""A plan whose worst relative deviation under penalties is small. A heuristic, with a bound.

This is the game of `game.py`. A scenario's loss is its relative deviation from CERT, and the
opponent may spread its weight as it likes. It can put all of it on the plan's worst scenario,
so the worst weighted loss is the maximum deviation.
"""

import numpy as np

from robustbw._checks import Array
from robustbw.model import Plan, Scenarios, Tariff
from robustbw.shortfall import Penalty
from robustbw.solvers.bounded import BoundedPlan
from robustbw.solvers.deterministic import least_costs, solve
from robustbw.solvers.game import LIMIT, Game


class RegretPlan(BoundedPlan):
    """A plan whose objective is its maximum relative deviation."""

    @property
    def max_deviation(self) -> float:
        """The objective, under the name that `Score` has for it."""
        return self.objective

    def __repr__(self) -> str:
        quality = f"max deviation {self.objective:.2%}, lower bound {self.lower_bound:.2%}"
        return f"{Plan.__repr__(self)[:-1]}, {quality}>"


def solve_regret(scenarios: Scenarios, tariff: Tariff, penalty: Penalty) -> RegretPlan:
    """Return the best plan found, and the best lower bound proved."""
    LIMIT.check("MinMaxRegret", scenarios)
    cert = least_costs(scenarios.demand, tariff)
    if not cert.any() and (free := solve(scenarios.demand.max(axis=0), tariff)).cost == 0:
        return RegretPlan(free, tariff, 0, 0)
    if not cert.all():
        raise ValueError(
            f"scenario {cert.argmin()} costs nothing under CERT, so a relative deviation from it "
            "is undefined; leave it out, or use RER"
        )
    game = Game(scenarios, tariff, penalty, cert, _FreeOpponent())
    best, bound = game.solve(np.full(len(cert), 1 / len(cert)))
    return RegretPlan(best, tariff, game.worst(best), bound)


class _FreeOpponent:
    """Any weights that sum to 1 are allowed."""

    def allowed(self, wishes: Array) -> Array:
        return np.asarray(wishes / wishes.sum())

    def worst(self, losses: Array) -> Array:
        return np.asarray(losses.max(axis=-1))
