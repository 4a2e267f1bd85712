"""The extensive form: one programme, with a copy of the second stage for each scenario."""

from dataclasses import replace

import numpy as np

from robustbw._checks import Array, Indices
from robustbw.model import TooLargeError
from robustbw.stages.programme import Result, minimise
from robustbw.stages.stage import Stage, expectation
from robustbw.twostage import checked
from robustbw.twostage.problem import Problem
from robustbw.twostage.results import Solution
from robustbw.twostage.scoring import solve_scenarios

MOST_ENTRIES = 20_000_000
SLOW_ENTRIES = 600_000  # a larger linear programme is worth bounding first


def extensive(problem: Problem, gap: float = 0, time_limit: float | None = None) -> Solution:
    """Solve as one large programme. The time grows faster than the scenarios do.

    Either stage may have integer variables.

    Args:
        problem: What to solve.
        gap: Stop when the bounds are within this share of the objective.
        time_limit: After this many seconds, or at Ctrl-C, return the best plan so far, with its
            true gap and a warning. Checking that plan on every scenario takes a little longer. An
            integer second stage that the check cannot finish keeps the best values found.

    Raises:
        ValueError: The problem is infeasible or unbounded, or no answer passes its check.
        TimeoutError: The run was stopped before it had a feasible plan.
        TooLargeError: The programme would have over 20,000,000 coefficients that are not 0.
    """
    stage = checked.expect_problem(problem)._stage
    if (entries := stage.scenarios * len(stage.rows)) > MOST_ENTRIES:
        raise TooLargeError(
            f"the extensive form takes at most {MOST_ENTRIES:,} coefficients, and this one has "
            f"{entries:,}; use l_shaped"
        )
    return checked.solve(_solve, problem, gap, time_limit)


def extensive_form(stage: Stage, weights: Array) -> Stage:
    """Write the scenarios side by side. They share x, and the rows that have only x in them."""
    count, x, y = stage.scenarios, slice(stage.incoming), slice(stage.incoming, None)
    first, later = stage.first_stage(), ~stage.first_rows()
    entries, each = later[stage.rows], np.arange(count)[:, None]
    columns, own = stage.columns[entries], len(stage.variables[y])
    rows = len(first.constraints) + (later.cumsum() - 1)[stage.rows[entries]] + later.sum() * each

    def joined(shared: Array, values: Array) -> Array:
        copies = np.broadcast_to(values, (count, values.shape[1]))
        return np.concatenate([shared.ravel(), copies.ravel()])[None]

    costs = weights[:, None] * stage.cost
    names = [name for name, keep in zip(stage.constraints, later, strict=True) if keep]
    return Stage(
        scenarios=1, incoming=0,
        variables=[*stage.variables[x], *list(stage.variables[y]) * count],
        constraints=[*first.constraints, *names * count],
        cost=joined(costs[:, x].sum(axis=0), costs[:, y]),
        constant=(weights * stage.constant).sum(keepdims=True),
        lower=joined(first.lower, stage.lower[:, y]), upper=joined(first.upper, stage.upper[:, y]),
        integer=np.r_[first.integer, np.tile(stage.integer[y], count)],
        rows=np.r_[first.rows, rows.ravel()],
        columns=np.r_[first.columns, (columns + own * each * (columns >= stage.incoming)).ravel()],
        coefficients=joined(first.coefficients, stage.coefficients[:, entries]),
        row_lower=joined(first.row_lower, stage.row_lower[:, later]),
        row_upper=joined(first.row_upper, stage.row_upper[:, later]),
    )  # fmt: skip


def _solve(stage: Stage, probabilities: Array, run: checked.Run) -> Result:
    # The simplex method has neither a plan nor a bound until it ends, so a long run needs its own.
    is_slow = stage.scenarios * len(stage.rows) > SLOW_ENTRIES
    rough = _rough_bounds(stage, probabilities) if is_slow else Result("stopped")
    if run.is_close(rough.bound, rough.cost):
        return rough._replace(status="optimal")

    count = stage.scenarios  # weights near 1 keep a scenario's costs above HiGHS's tolerance

    def report(lower: float, upper: float) -> None:
        run.show(max(lower / count, rough.bound), min(upper / count, rough.cost))

    found = minimise(extensive_form(stage, count * probabilities), run.gap, run.deadline, report)
    found = found._replace(cost=found.cost / count, bound=found.bound / count)
    if found.status != "stopped":
        return found
    rough = rough if is_slow else _rough_bounds(stage, probabilities)
    best = found if found.cost < rough.cost else rough
    return best._replace(bound=max(found.bound, rough.bound))


def _rough_bounds(stage: Stage, probabilities: Array) -> Result:
    """Bound the optimum by the plan for a few scenarios, and by the cost of perfect knowledge."""
    bound = float(expectation(wait_and_see(stage), probabilities))
    if stage.integer.any():  # then even a few scenarios may take long, and HiGHS finds plans itself
        return Result("stopped", bound=bound)
    sample = representatives(probabilities, 10)
    values = minimise(extensive_form(stage.in_scenarios(sample), np.ones(len(sample)))).values
    if (
        values is None
        or not np.isfinite(costs := solve_scenarios(stage, values[: stage.incoming])[0]).all()
    ):
        return Result("stopped", bound=bound)
    return Result("stopped", values, float(probabilities @ costs), bound)


def wait_and_see(stage: Stage) -> Array:
    """Bound each scenario's cost from below: let x wait for it, and relax the whole numbers."""
    costs, _ = solve_scenarios(
        replace(stage, incoming=0, integer=stage.integer & False), np.zeros(0)
    )
    return np.where(np.isfinite(costs), costs, -np.inf)


def representatives(probabilities: Array, count: int) -> Indices:
    """Pick scenarios evenly by probability. A likely one may be picked several times."""
    return probabilities.cumsum().searchsorted((np.arange(count) + 0.5) / count)
