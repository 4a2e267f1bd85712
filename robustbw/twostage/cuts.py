"""The L-shaped method, which is Benders' decomposition of a two-stage programme.

It is the chapter's loop, with four things that make it quick.

- A trust region. The master knows the cost only near the plans that have been tried, so on its own
  it leaps to far corners. We keep it in a box around the best plan, which grows after a good step
  and shrinks after a bad one. The lower bound comes from the master without the box.
- A good start. The optimum of a small sample is near that of a larger one.
- The mean scenario, kept whole in the master, where it bounds the cost. See `master.py`.
- Cheap rounds, which take their cuts from duals seen before. See `second_stage.py`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from time import monotonic

import numpy as np

from robustbw._checks import Array, Indices
from robustbw.stages.programme import Result, big_entries
from robustbw.stages.stage import Stage, label
from robustbw.twostage import checked
from robustbw.twostage.extensive_form import representatives, wait_and_see
from robustbw.twostage.master import Master
from robustbw.twostage.problem import Problem
from robustbw.twostage.results import Solution
from robustbw.twostage.second_stage import SecondStage

MOST_ROUNDS = 2_000
FARTHEST = 1e7  # in scaled units. A box that must grow past this suggests that there is no optimum.
COPIES = 5  # mean scenarios in a master with integers, where cuts alone converge very slowly


def l_shaped(problem: Problem, gap: float = 1e-4, time_limit: float | None = None) -> Solution:
    """Solve by cuts. The time grows in step with the number of scenarios.

    Args:
        problem: What to solve. Only its first stage may have integer variables.
        gap: Stop when the bounds are within this share of the objective. At 0, stop when no cut
            adds more than rounding does.
        time_limit: After this many seconds, at Ctrl-C, or after 2,000 rounds, return the best plan
            so far, with its true gap and a warning. Checking that plan on every scenario takes a
            little longer.

    Raises:
        ValueError: The problem is infeasible or unbounded, or no answer passes its check.
        TimeoutError: The run was stopped before it had a feasible plan.
    """
    stage = checked.expect_problem(problem)._stage
    if (integer := stage.integer[stage.incoming :]).any():
        name = label(stage.variables[stage.incoming + int(integer.argmax())])
        raise ValueError(
            f"{name} is an integer variable of the second stage, so the recourse cost need not be "
            "convex, and cuts could give a wrong answer; use extensive"
        )
    return checked.solve(_solve, problem, gap, time_limit)


@dataclass
class TrustRegion:
    """The box in which the master must look for its next x."""

    centre: Array
    radius: float = np.inf
    last_step: float = np.inf  # the length of the latest that lowered the cost


def _solve(stage: Stage, probabilities: Array, run: checked.Run) -> Result:
    second = SecondStage(stage, run.bar.update)
    if not second.subproblem.shares_duals:  # a scenario with no chance need only be feasible
        stage = replace(stage, cost=stage.cost * (probabilities > 0)[:, None])
        second = SecondStage(stage, run.bar.update)
    is_convex, has_integers = second.subproblem.has_fixed_q_and_w, bool(stage.integer.any())
    box = TrustRegion(np.clip(0, stage.lower, stage.upper)[0, : stage.incoming])
    # Whole numbers make the master slow, so we first find cuts without them. Those still hold.
    relax = not big_entries(stage).any()
    relaxed = (
        replace(run, deadline=(monotonic() + run.deadline) / 2, unit=None) if has_integers else run
    )
    roughly = replace(relaxed, gap=max(run.gap, 1e-3), unit=None)

    for sample, weights in _samples(probabilities) if relax else []:
        second.use_sample(sample)
        master = Master(stage.in_scenarios(sample), weights, copies=int(is_convex))
        _Rounds(master, second, weights, box, roughly).close_gap()

    second.use_sample(np.arange(stage.scenarios))
    copies = min(COPIES, stage.scenarios) if has_integers else 1
    master = Master(stage, probabilities, copies * (is_convex or copies == stage.scenarios))
    if has_integers:
        if relax:
            _Rounds(master, second, probabilities, box, relaxed).close_gap()
        elif np.isfinite(least := wait_and_see(stage)).all():
            # A big M makes cuts so steep that a θ could sink to depths where no digit is left.
            flat = np.zeros((stage.scenarios, stage.incoming))
            master.add_optimality_cuts(least - abs(least), flat, None)
        box = TrustRegion(np.where(stage.integer[: stage.incoming], box.centre.round(), box.centre))
    rounds = _Rounds(master, second, probabilities, box, run, has_integers)
    try:
        return rounds.close_gap()
    except KeyboardInterrupt:  # before this point there was no plan to keep
        return rounds.best._replace(bound=rounds.lower)


def _samples(probabilities: Array) -> Iterator[tuple[Indices, Array]]:
    """Yield samples with their weights, each eight times as large as the last."""
    for count in (len(probabilities) // 8**power for power in range(6, 0, -1)):
        if count >= 5:
            sample, times = np.unique(representatives(probabilities, count), return_counts=True)
            yield sample, times / count


@dataclass
class _Rounds:
    master: Master
    second: SecondStage
    probabilities: Array
    box: TrustRegion
    run: checked.Run
    in_integers: bool = False
    best: Result = Result("stopped")  # noqa: RUF009
    lower: float = -np.inf
    noise: float = 0  # a gap that no cut can narrow

    def close_gap(self) -> Result:
        box, master = self.box, self.master
        box.radius = box.last_step
        proposal = self._propose()
        for count in range(1, MOST_ROUNDS + 1):
            if proposal.status == "infeasible" and self.best.values is not None:
                return Result("failed")  # it cannot be, with a plan in hand
            if proposal.values is None:
                return proposal if proposal.status != "stopped" else self._stop()
            x = proposal.values[: len(box.centre)]
            cuts = self.second.solve(x)
            if cuts.status == "infeasible":
                master.add_feasibility_cuts(cuts.heights, cuts.slopes)
            elif cuts.status == "optimal":
                point = proposal.values if self.best.values is not None else None
                rise = master.add_optimality_cuts(cuts.heights, cuts.slopes, point)
                self._step(
                    x, float(self.probabilities @ (cuts.heights + cuts.slopes @ x)), proposal
                )
                if rise == 0 and proposal.bound > -np.inf:
                    self.noise = max(self.noise, 2 * (self.best.cost - proposal.bound))
            else:
                return Result(cuts.status)

            if count % 5 == 0 and not self.in_integers:
                self._solve_master(np.inf)  # only to show the lower bound
            if self._is_close(self.lower):
                break
            if monotonic() > self.run.deadline:
                return self._stop()
            proposal = self._propose()
            if self._is_close(self.lower):
                break
        else:
            return self._stop()
        return self.best._replace(status="optimal", bound=self.lower)

    def _step(self, x: Array, cost: float, proposal: Result) -> None:
        """Move the box if x is the best so far, and resize it by how good the step was."""
        box, length = self.box, abs(x - self.box.centre).max()
        gain, hoped = self.best.cost - cost, self.best.cost - proposal.cost
        if self.best.values is None:
            if box.radius == np.inf and not self.in_integers:
                box.radius = box.last_step = 0.1 * max(abs(x).max(), 0.01)
        elif gain < 0:
            box.radius /= 2
        else:
            box.last_step = max(length, 1e-3 * abs(x).max(), 1e-6)
            box.radius *= 2 if gain > hoped / 2 and length > 0.99 * box.radius else 1
        if gain > 0:
            self.best, box.centre = Result("stopped", x, cost), x
            self.run.show(self.lower, cost)
            if not self.in_integers:
                self.master.drop_idle_cuts()

    def _propose(self) -> Result:
        """Return the next plan that is worth solving the scenarios for, unless the gap closes."""
        box, guesses = self.box, 0
        while box.radius < FARTHEST or box.radius == np.inf:
            found = self._solve_master(box.radius)
            if found.status == "unbounded" and box.radius == np.inf:
                box.radius = max(1, abs(box.centre).max())
                continue
            if found.status == "unbounded":  # no optimality cut bounds the θs yet
                found = self.master.any_plan(
                    box.centre, box.radius, self.in_integers, self.run.deadline
                )
            if box.radius < np.inf and (
                found.status == "infeasible" or self._is_close(found.bound)
            ):
                # The box has nothing better in it. Is there anything outside?
                whole = self._solve_master(np.inf)
                if whole.status in ("infeasible", "stopped") or self._is_close(self.lower):
                    return whole
                if found.status == "infeasible" or self._is_close(found.bound, share=0.3):
                    box.radius *= 2
                    continue
            if found.values is None or self.in_integers or not self.second.can_guess:
                return found

            # A cheap round. Once known duals add little of what the master hopes to gain, stop.
            cuts, guesses = self.second.guess(found.values[: len(box.centre)]), guesses + 1
            rise = self.master.add_optimality_cuts(cuts.heights, cuts.slopes, found.values)
            hoped = (
                self.best.cost - found.cost
                if self.best.values is not None
                else self.run.gap * abs(found.cost)
            )
            if rise <= 0.2 * hoped or guesses == 10:
                return found._replace(cost=found.cost + rise)
        return Result("unbounded")

    def _solve_master(self, radius: float) -> Result:
        if self.in_integers:
            gap, deadline = self.run.gap / 4, self.run.deadline
            found = self.master.solve_in_integers(self.box.centre, radius, gap, deadline)
        else:
            found = self.master.solve(self.box.centre, radius, self.run.deadline)
        if radius == np.inf and found.status != "infeasible":
            self.lower = max(self.lower, found.bound)
            self.run.show(self.lower, self.best.cost)
        return found

    def _is_close(self, bound: float, share: float = 1) -> bool:
        upper = self.best.cost
        return upper < np.inf and self.run.is_close(
            upper - (upper - bound) / share + self.noise, upper
        )

    def _stop(self) -> Result:
        relaxed = self.master.solve(self.box.centre, np.inf, self.run.deadline)
        return self.best._replace(bound=max(self.lower, relaxed.bound))
