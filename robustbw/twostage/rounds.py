"""The rounds of the L-shaped method: the master proposes an x, and the scenarios answer with cuts.

The master knows the cost only near the plans that have been tried, so on its own it leaps to far
corners. We keep it in a box around the best plan, which grows after a good step and shrinks after a
bad one. That is a trust region. Only the master without the box gives a lower bound.
"""

from dataclasses import dataclass
from time import monotonic

import numpy as np

from robustbw._checks import Array
from robustbw.stages.programme import Result
from robustbw.twostage.checked import Run
from robustbw.twostage.master import Master
from robustbw.twostage.second_stage import SecondStage

MOST_ROUNDS = 2_000
MOST_CHEAP_ROUNDS = 10  # in a row
FARTHEST = 1e7  # in scaled units. A box that must grow past this suggests that there is no optimum.
NO_PLAN = Result("stopped")


@dataclass
class TrustRegion:
    """The box in which the master must look for its next x."""

    centre: Array
    radius: float = np.inf
    last_step: float = np.inf  # the length of the latest good one; the next sample starts there

    def resize(self, x: Array, gain: float, hoped: float) -> None:
        """Judge a step to x by what it gained, against what the master hoped that it would."""
        if gain < 0:
            self.radius /= 2
            return
        length = abs(x - self.centre).max()
        self.last_step = max(length, 1e-3 * abs(x).max(), 1e-6)
        if gain > hoped / 2 and length > 0.99 * self.radius:  # only the box held it back
            self.radius *= 2


@dataclass
class Rounds:
    """One run of the loop, on one sample of the scenarios. `best.cost` is the upper bound."""

    master: Master
    second: SecondStage
    probabilities: Array
    box: TrustRegion
    run: Run
    in_integers: bool = False
    best: Result = NO_PLAN
    lower: float = -np.inf
    rounding: float = 0  # a part of the gap that no cut could narrow

    def close_gap(self) -> Result:
        self.box.radius = self.box.last_step
        for count in range(1, MOST_ROUNDS + 1):
            proposal = self._propose()
            if self._is_close(self.lower):
                return self.best._replace(status="optimal", bound=self.lower)
            if proposal.values is None:
                if proposal.status == "stopped":
                    break
                is_absurd = proposal.status == "infeasible" and self.best is not NO_PLAN
                return Result("failed" if is_absurd else proposal.status)

            x = proposal.values[: len(self.box.centre)]
            cuts = self.second.solve(x)
            if cuts.status == "infeasible":
                self.master.add_feasibility_cuts(cuts.heights, cuts.slopes)
            elif cuts.status == "optimal":
                point = None if self.best is NO_PLAN else proposal.values
                rise = self.master.add_optimality_cuts(cuts.heights, cuts.slopes, point)
                cost = float(self.probabilities @ (cuts.heights + cuts.slopes @ x))
                self._step(x, cost, hoped=self.best.cost - proposal.cost)
                if rise == 0 and proposal.status == "optimal" and proposal.bound > -np.inf:
                    self.rounding = max(self.rounding, 2 * (self.best.cost - proposal.bound))
            else:
                return Result(cuts.status)

            if count % 5 == 0 and not self.in_integers:
                self._solve_master(np.inf)  # only to show the lower bound
            if self._is_close(self.lower):
                return self.best._replace(status="optimal", bound=self.lower)
            if monotonic() > self.run.deadline:
                break
        relaxed = self.master.solve(self.box.centre, np.inf, self.run.deadline)
        return self.best._replace(bound=max(self.lower, relaxed.bound))

    def _step(self, x: Array, cost: float, hoped: float) -> None:
        """Resize the box, and move it to x if that is the best plan so far."""
        if self.best is not NO_PLAN:
            self.box.resize(x, self.best.cost - cost, hoped)
        elif self.box.radius == np.inf and not self.in_integers:
            self.box.radius = self.box.last_step = 0.1 * max(abs(x).max(), 0.01)
        if cost < self.best.cost:
            self.best, self.box.centre = Result("stopped", x, cost), x
            self.run.show(self.lower, cost)
            if not self.in_integers:
                self.master.drop_idle_cuts()

    def _propose(self) -> Result:
        """Play cheap rounds, until known duals add little of what the master hopes to gain."""
        for _ in range(MOST_CHEAP_ROUNDS):
            found = self._best_in_box()
            can_guess = self.second.can_guess and not self.in_integers
            if found.values is None or not can_guess or self._is_close(self.lower):
                return found
            cuts = self.second.guess(found.values[: len(self.box.centre)])
            rise = self.master.add_optimality_cuts(cuts.heights, cuts.slopes, found.values)
            hoped = self.best.cost - found.cost
            if rise <= 0.2 * (hoped if hoped < np.inf else self.run.gap * abs(found.cost)):
                break
        return found._replace(cost=found.cost + rise)

    def _best_in_box(self) -> Result:
        """Solve the master, and widen the box for as long as it holds nothing worth trying."""
        box, deadline = self.box, self.run.deadline
        if box.radius == np.inf:
            if (found := self._solve_master(np.inf)).status != "unbounded":
                return found
            box.radius = max(1, abs(box.centre).max())
        while box.radius < FARTHEST:
            found = self._solve_master(box.radius)
            if found.status == "unbounded":  # no optimality cut bounds the θs yet
                found = self.master.any_plan(box.centre, box.radius, self.in_integers, deadline)
            if found.status != "infeasible" and not self._is_close(found.bound):
                return found
            outside = self._solve_master(np.inf)
            if outside.status in ("infeasible", "stopped") or self._is_close(self.lower):
                return outside
            if found.status != "infeasible" and not self._is_close(found.bound, share=0.3):
                return found  # a small gain, but one that helps to close the gap
            box.radius *= 2
        return Result("unbounded")

    def _solve_master(self, radius: float) -> Result:
        centre, deadline = self.box.centre, self.run.deadline
        if self.in_integers:
            found = self.master.solve_in_integers(centre, radius, self.run.gap / 4, deadline)
        else:
            found = self.master.solve(centre, radius, deadline)
        if radius == np.inf and found.status != "infeasible":
            self.lower = max(self.lower, found.bound)
            self.run.show(self.lower, self.best.cost)
        return found

    def _is_close(self, bound: float, share: float = 1) -> bool:
        """Say whether the best plan is within this share of the allowed gap of a bound."""
        if self.best is NO_PLAN:
            return False
        distance = (self.best.cost - bound) / share - self.rounding
        return self.run.is_close(self.best.cost - distance, self.best.cost)
