"""What uncertainty costs, and how far from optimal a plan may be."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import fraction
from robustbw._statistics import t_quantile
from robustbw.stages.scaling import scalings
from robustbw.stages.stage import Stage, label, sum_by, varies
from robustbw.twostage.checked import expect_problem
from robustbw.twostage.extensive_form import extensive
from robustbw.twostage.problem import Problem
from robustbw.twostage.scoring import second_stages


def vss(problem: Problem) -> float:
    """Return the value of the stochastic solution: the gain over planning for the mean scenario.

    In the mean scenario, each coefficient and bound is at its mean, so all scenarios must have the
    same constraints. If several plans are best for it, one of them is taken. The VSS is infinite
    if that plan leaves some scenario infeasible.
    """
    stage = expect_problem(problem)._stage
    if odd := _uneven_part(stage):
        raise ValueError(
            f"the scenarios have no mean, because {odd} is not in all of them in the same form; "
            "solve a problem with your own mean scenario, and score that plan"
        )
    best = extensive(problem).objective
    mean = stage.averaged([np.arange(stage.scenarios)], problem.probabilities)
    try:
        for_the_mean = extensive(Problem.__new__(Problem)._hold(mean, None)).x
    except ValueError as error:
        raise ValueError(
            f"there is no VSS, because the mean scenario has no best plan: {error}"
        ) from None
    return max(0.0, problem._sign * (problem.score(for_the_mean).objective - best))


def _uneven_part(stage: Stage) -> str:
    """Name a constraint or a variable that some scenarios have and others lack, if there is one."""
    rows = varies(np.isinf(stage.row_lower)) | varies(np.isinf(stage.row_upper))
    in_use = sum_by(stage.columns, abs(stage.coefficients), len(stage.variables)) > 0
    columns = varies(~in_use & (stage.lower == stage.upper)) & in_use.any(axis=0)
    odd = [*compress(stage.constraints, rows), *compress(stage.variables, columns)]
    return label(odd[0]) if odd else ""


def evpi(problem: Problem) -> float:
    """Return the expected value of perfect information: the gain from knowing the scenario."""
    best = problem._sign * extensive(problem).objective
    knowing = replace(problem._stage, incoming=0)  # every variable may wait
    costs, _ = second_stages(knowing, scalings(knowing), np.zeros(0))
    return max(0.0, best - problem._risk.of(costs, problem.probabilities))


class GapEstimate(NamedTuple):
    """How much worse than the true optimum a plan is, in the units of the objective.

    Attributes:
        estimate: The mean over the batches. On average it is at least the true gap.
        upper_limit: The true gap is between 0 and this, with about the confidence asked for.
    """

    estimate: float
    upper_limit: float


def optimality_gap(
    x: ArrayLike | Mapping[str, Any], batches: Iterable[Problem], confidence: float = 0.95
) -> GapEstimate:
    """Estimate a plan's optimality gap by Mak, Morton and Wood's multiple replications.

    Args:
        x: The plan.
        batches: Problems of equal size, each made from a new, independent sample that played no
            part in choosing the plan. Ten or more are usual.
        confidence: Of the upper limit. It takes the mean over the batches to be roughly normal.
    """
    batches = [expect_problem(batch) for batch in batches]
    if len(batches) < 2:
        raise ValueError("an interval needs at least two batches, and ten or more are usual")
    multiplier = t_quantile(fraction("confidence", confidence), len(batches) - 1)
    # A batch's proved bound, and not its best plan, keeps the estimate from being too low.
    gaps = []
    for batch in batches:
        ours, best = batch.score(x).objective, extensive(batch)
        gaps.append(ours - best.lower_bound if batch._sign > 0 else best.upper_bound - ours)
    if np.inf in gaps:  # the plan is infeasible in some scenario
        return GapEstimate(np.inf, np.inf)
    error = np.std(gaps, ddof=1) / np.sqrt(len(gaps))
    return GapEstimate(float(np.mean(gaps)), float(np.mean(gaps) + multiplier * error))
