"""The master problem: the first stage, a θ for each group of scenarios, and the cuts under them."""

from dataclasses import replace
from time import monotonic

import numpy as np

from robustbw._checks import Array
from robustbw.stages.programme import TOLERANCE, Result, in_highs, minimise, solve_firmly
from robustbw.stages.stage import Stage
from robustbw.twostage.extensive_form import extensive_form

GROUPS = 100  # more cuts a round mean fewer rounds, but a larger master
GRACE = 10  # seconds for a solve after the deadline, since a stopped run needs a plan and a bound
PATIENCE = 10  # a cut that has been slack for this many solves may be dropped


class Master:
    """The least mean of the θs, each of which stands for its group's cost, both stages together.

    A group's probabilities are multiplied by the number of groups, so that its θ is of the size of
    one scenario's cost, and stays well above HiGHS's tolerances.
    """

    def __init__(self, stage: Stage, probabilities: Array, copies: int) -> None:
        """`copies` is how many mean scenarios to keep whole, as `_with_mean_scenarios` explains."""
        groups, self._first = min(GROUPS, stage.scenarios), stage.incoming
        self._starts = np.arange(groups) * stage.scenarios // groups
        self._weights, self._width = groups * probabilities, self._first + groups
        base = (
            self._with_mean_scenarios(stage, copies)
            if copies
            else self._with_thetas(stage.first_stage())
        )
        self._base = replace(base, incoming=0)
        self._model = in_highs(self._base, presolve="off")
        # Each cut is: row · (x, θ) ≥ height.
        self._rows, self._heights = np.zeros((0, self._width)), np.zeros(0)
        self._idle = np.zeros(0)

    def _with_thetas(self, base: Stage) -> Stage:
        cost = np.full(len(self._starts), 1 / len(self._starts))
        return replace(base, incoming=self._first).with_variables("θ", cost, -np.inf, incoming=True)

    def _with_mean_scenarios(self, stage: Stage, copies: int) -> Stage:
        """Give some blocks of groups a second stage each, with the block's mean numbers.

        If q and W are fixed, the cost is convex in the rest. So by Jensen's inequality, a block
        costs at least what its mean scenario does. That tells the master much of the problem's
        shape, which it would take hundreds of cuts to learn.
        """
        blocks = np.array_split(np.arange(len(self._starts)), copies)
        members = np.split(np.arange(stage.scenarios), [self._starts[b[0]] for b in blocks[1:]])
        means = stage.averaged(members, self._weights)
        weights = np.array([self._weights[scenarios].sum() for scenarios in members])
        on_x, on_y = np.hsplit(weights[:, None] * means.cost, [self._first])
        thetas = [np.isin(np.arange(len(self._starts)), block) for block in blocks]
        rows = np.c_[-on_x, thetas, -(np.eye(copies)[:, :, None] * on_y).reshape(copies, -1)]
        base = self._with_thetas(extensive_form(means, np.zeros(copies)))
        return base.with_rows("mean scenario", rows[None], (weights * means.constant)[None])

    def add_optimality_cuts(self, heights: Array, slopes: Array, point: Array | None) -> float:
        """Sum the scenarios' cuts by group, and add those that a solution breaks, or all.

        Return how much they add to the cost of that solution.
        """
        heights = np.add.reduceat(self._weights * heights, self._starts)
        slopes = np.add.reduceat(self._weights[:, None] * slopes, self._starts)
        rows = np.c_[-slopes, np.eye(len(heights))]
        rises = heights + np.inf if point is None else heights - rows @ point[: self._width]
        is_new = rises > 2 * TOLERANCE * self._sizes(rows) + 1e-12 * abs(heights)
        self._add(rows[is_new], heights[is_new])
        return float(rises[is_new].sum() / len(heights))

    def add_feasibility_cuts(self, heights: Array, slopes: Array) -> None:
        """Require height + slopes · x ≤ 0, as every x with a feasible second stage does."""
        self._add(np.c_[-slopes, np.zeros((len(heights), len(self._starts)))], heights)

    def _sizes(self, rows: Array) -> Array:
        return np.asarray(abs(rows[:, ~self._base.integer[: self._width]]).max(axis=1, initial=1))

    def _add(self, rows: Array, heights: Array) -> None:
        sizes = self._sizes(rows)  # so that HiGHS's tolerance is on x, however steep a cut is
        rows, heights = rows / sizes[:, None], heights / sizes
        cut, column = np.nonzero(rows)
        self._model.add_rows(cut, column, rows[cut, column], heights)
        self._rows, self._heights = np.r_[self._rows, rows], np.r_[self._heights, heights]
        self._idle = np.r_[self._idle, np.zeros(len(rows))]

    def drop_idle_cuts(self) -> None:
        kept = (self._idle < PATIENCE) | ~self._rows[:, self._first :].any(axis=1)
        self._model.delete_rows(len(self._base.constraints) + np.flatnonzero(~kept))
        self._rows, self._heights = self._rows[kept], self._heights[kept]
        self._idle = self._idle[kept]

    def solve(self, centre: Array, radius: float, deadline: float) -> Result:
        """Solve the linear relaxation, with each entry of x within `radius` of the centre's."""
        boxed = self._boxed(centre, radius)
        seconds = max(deadline - monotonic(), GRACE)
        self._model.set_bounds(boxed.lower[0], boxed.upper[0])
        if (status := solve_firmly(self._model, seconds)) != "optimal":
            return Result(status)
        values = self._model.values
        self._idle += 1
        self._idle[np.isclose(self._rows @ values[: self._width], self._heights, 1e-7, 1e-7)] = 0
        return Result(status, values, self._model.objective, self._model.objective)

    def solve_in_integers(
        self, centre: Array, radius: float, gap: float, deadline: float
    ) -> Result:
        return minimise(self._with_cuts(centre, radius), gap, deadline)

    def any_plan(self, centre: Array, radius: float, in_integers: bool, deadline: float) -> Result:
        """Find an x that obeys the feasibility cuts, for when nothing bounds the θs yet."""
        whole = self._with_cuts(centre, radius)
        free = replace(whole, cost=0 * whole.cost, integer=whole.integer & in_integers)
        return minimise(free, 0, deadline)._replace(bound=-np.inf)

    def _with_cuts(self, centre: Array, radius: float) -> Stage:
        rows = np.pad(self._rows, [(0, 0), (0, len(self._base.variables) - self._width)])
        return self._boxed(centre, radius).with_rows("a cut", rows[None], self._heights[None])

    def _boxed(self, centre: Array, radius: float) -> Stage:
        lower, upper, x = self._base.lower.copy(), self._base.upper.copy(), slice(self._first)
        lower[0, x] = np.maximum(lower[0, x], centre - radius)
        upper[0, x] = np.minimum(upper[0, x], centre + radius)
        return replace(self._base, lower=lower, upper=upper)
