"""Run a method, and return its answer only if that holds up in the caller's own units."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from time import monotonic

import numpy as np
from tqdm import tqdm

from robustbw._checks import Array, amount, fraction, frozen
from robustbw.stages.programme import FEASIBLE, TOLERANCE, Result, big_entries, minimise
from robustbw.stages.stage import Stage, label
from robustbw.stages.subproblem import Subproblem
from robustbw.twostage.problem import Problem
from robustbw.twostage.results import Solution
from robustbw.twostage.scoring import TOO_WIDE, on_bounds


@dataclass
class Run:
    """What a method is asked for, and the progress bar on which it shows its bounds."""

    gap: float
    deadline: float
    bar: tqdm
    unit: float | None  # turns a scaled cost into the caller's objective, if it is one

    def show(self, lower: float, upper: float) -> None:
        if self.unit and (lower > -np.inf or upper < np.inf):
            low, high = sorted([self.unit * lower, self.unit * upper])
            self.bar.set_description_str(f"optimum from {low:,.7g} to {high:,.7g}", refresh=False)
        self.bar.update()

    def is_close(self, lower: float, upper: float) -> bool:
        allowed = self.gap * abs(upper) + 5 * TOLERANCE * (1 + abs(upper))
        return upper < np.inf and upper - lower <= allowed


Method = Callable[[Stage, Array, Run], Result]  # minimises the expected cost of a scaled stage


def solve(method: Method, problem: Problem, gap: float, time_limit: float | None) -> Solution:
    """Try each scaling of the problem, until the true cost of a plan meets the bound."""
    stage, chances, sign = expect_problem(problem)._stage, problem.probabilities, problem._sign
    gap = fraction("gap", gap)
    seconds = np.inf if time_limit in (None, np.inf) else amount("time_limit", time_limit or 0)
    deadline, doubt = monotonic() + seconds, "HiGHS could not solve it"
    for scaled, units in problem._scalings():
        linear = problem._risk.linear_form(scaled, chances)
        with tqdm(desc="solving", bar_format="{desc} [{elapsed}]", delay=2, leave=False) as bar:
            # A slightly smaller gap leaves room for rounding the bound down.
            run = Run(0.999 * gap, deadline, bar, sign * units.money)
            result = method(linear, chances, run)
            if result.status in ("unbounded", "failed"):  # HiGHS may fail far out along a ray
                result = _is_it_unbounded(method, linear, chances, run, problem)
        if result.status == "infeasible":
            raise ValueError(f"the problem is infeasible: {_why_infeasible(scaled)}")
        if result.values is None:
            if result.status == "stopped":
                raise TimeoutError("the run was stopped before it had found a feasible plan")
            continue

        x = (
            on_bounds(result.values[: stage.incoming], scaled)[0]
            * units.variables[: stage.incoming]
        )
        score = problem.score(x)
        cost, bound = sign * score.objective, units.money * result.bound
        # The objective may be a small difference of large terms, each with its rounding.
        size = abs(cost) + float(abs(stage.cost[:, : len(x)]).max(axis=0) @ abs(x)) + units.money
        is_closed = cost - bound <= gap * abs(cost) + FEASIBLE * size
        if np.isfinite(cost) and bound <= cost + FEASIBLE * size:
            if is_closed or result.status == "stopped":
                bound = min(bound, cost) - TOLERANCE * (abs(cost) + units.money)
                low, high = sorted([sign * float(bound), sign * cost])
                found = Solution(
                    frozen(x + 0.0), score.objective, low, high, not is_closed,
                    problem._name, stage.variables[: len(x)],
                )  # fmt: skip
                if found.stopped:
                    message = f"the run was stopped with a gap of {100 * found.gap:.2g}%"
                    warnings.warn(message, RuntimeWarning, stacklevel=3)
                return found
        doubt = score._broken or (
            f"the best plan found comes to {score.objective:.9g}, against a bound of {sign * bound:.9g}"
        )
    cause, scaled = TOO_WIDE, problem._first_scaling[0]
    if (big := big_entries(scaled)).any():
        cause = f"the big M in {label(stage.constraints[stage.rows[big.argmax()]])} is too large"
    raise ValueError(f"no answer passed its check: {doubt}; {cause}")


def expect_problem(problem: Problem) -> Problem:
    if not isinstance(problem, Problem):
        raise ValueError(
            f"problem must be a twostage.Problem, as from_pyomo makes, not {type(problem).__name__}"
        )
    return problem


def _is_it_unbounded(
    method: Method, stage: Stage, chances: Array, run: Run, problem: Problem
) -> Result:
    """Raise an error if the problem is feasible and has a ray along which its cost falls."""
    run = Run(0, run.deadline, run.bar, None)
    feasible = method(replace(stage, cost=0 * stage.cost), chances, run)
    if feasible.status != "optimal":
        return Result("infeasible" if feasible.status == "unbounded" else feasible.status)
    # Far enough out, a finite bound might as well be 0. The true stage keeps even the huge ones.
    units = problem._first_scaling[1]
    true = problem._risk.linear_form(units.scale(problem._stage), chances)
    bounds = {
        name: np.where(np.isfinite(getattr(true, name)), 0, far)
        for name, far in [
            ("lower", -1.0),
            ("upper", 1.0),
            ("row_lower", -np.inf),
            ("row_upper", np.inf),
        ]
    }
    cone = replace(true, constant=np.zeros(1), integer=true.integer & False, **bounds)
    if (ray := method(cone, chances, run)).cost < -FEASIBLE and ray.values is not None:
        moves = abs(ray.values[: problem._stage.incoming])
        culprit = (
            label(stage.variables[moves.argmax()]) if moves.max() > 1e-6 else "the second stage"
        )
        raise ValueError(
            f"the problem is unbounded: {culprit} can improve the objective without end. "
            "Is a limit missing, or a constraint the wrong way round?"
        )
    return Result("stopped" if ray.status == "stopped" else "failed")


def _why_infeasible(stage: Stage) -> str:
    if minimise(stage.first_stage()).status != "optimal":
        whole = " in whole numbers" if stage.integer[: stage.incoming].any() else ""
        return f"the constraints of the first stage have no solution{whole}"
    alone = replace(stage, incoming=0, cost=0 * stage.cost, integer=stage.integer & False)
    for s, status in enumerate(
        Subproblem(alone).solve_each(np.zeros(0), np.arange(stage.scenarios))
    ):
        if status != "optimal":
            return f"scenario {s} has no solution, whatever the first stage"
    return "no first stage leaves every scenario a feasible second stage"
