"""One model in HiGHS. It is kept between solves, so that each starts from where the last ended."""

from typing import Any, Literal

import highspy
import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import Array, Flags, Indices

TOLERANCE = 1e-9  # on constraints and prices, in units in which the numbers are near 1
DUAL, PRIMAL = 1, 4  # HiGHS's numbers for two simplex methods

Outcome = Literal["optimal", "infeasible", "unbounded"]
_OUTCOMES: dict[Any, Outcome] = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnbounded: "unbounded",
    # Whoever hears "unbounded" goes on to ask whether anything is feasible at all.
    highspy.HighsModelStatus.kUnboundedOrInfeasible: "unbounded",
}


class Programme:
    """The least cost · z, with z between its limits, and each row of a matrix times z ≥ a floor."""

    def __init__(self, cost: Array, least: ArrayLike = 0, most: ArrayLike = np.inf) -> None:
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.is_whole, self._columns = False, np.arange(len(cost), dtype=np.int32)
        # Presolve can cut off the optimum when numbers are nearly equal.
        self.set(output_flag=False, presolve="off", small_matrix_value=1e-12, infinite_bound=1e30)
        self.set(primal_feasibility_tolerance=TOLERANCE, dual_feasibility_tolerance=TOLERANCE)
        self.set(mip_rel_gap=0.0, mip_abs_gap=0.0, mip_feasibility_tolerance=TOLERANCE)
        self.set(mip_heuristic_run_feasibility_jump=False)  # it takes longer than a small problem
        self.highs.addVars(len(cost), np.full(len(cost), least, float), np.full(len(cost), most))
        self.set_cost(cost)

    def set(self, **options: object) -> None:
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    def set_cost(self, cost: Array) -> None:
        self.highs.changeColsCost(len(cost), self._columns, cost)

    def set_floors(self, floors: Array) -> None:
        count = len(floors)
        self.highs.changeRowsBounds(count, np.arange(count), floors, np.full(count, np.inf))

    def make_whole(self, integer: Flags) -> None:
        """Require whole numbers of those among the first variables that the mask marks."""
        places = np.flatnonzero(integer)
        self.highs.changeColsIntegrality(len(places), places, np.ones(len(places), np.uint8))
        self.is_whole = bool(len(places))

    def add_rows(self, matrix: Array, floors: Array, columns: Indices | None = None) -> None:
        """Add constraints. `columns` names the variables of a matrix that leaves the others out."""
        rows, places = np.nonzero(matrix)
        starts = rows.searchsorted(np.arange(len(matrix)))
        variables = places if columns is None else columns[places]
        entries = len(rows), starts, variables, matrix[rows, places]
        status = self.highs.addRows(len(matrix), floors, np.full(len(matrix), np.inf), *entries)
        if status == highspy.HighsStatus.kError:
            raise ValueError(f"HiGHS refuses a constraint; {TOO_WIDE}")

    def solve(self) -> Outcome:
        # If the dual simplex method loses its way, the primal one starts again from nothing.
        for is_retry in (False, True):
            self.highs.run()
            if is_retry:
                self.set(simplex_strategy=DUAL)
            if outcome := _OUTCOMES.get(status := self.highs.getModelStatus()):
                return outcome
            self.highs.clearSolver()
            self.set(simplex_strategy=PRIMAL)
        raise ValueError(f"HiGHS ended with the status {status.name}; {TOO_WIDE}")

    @property
    def values(self) -> Array:
        return np.array(self.highs.getSolution().col_value)

    @property
    def prices(self) -> Array:
        """The duals: what a unit more of each floor would add to the least cost."""
        return np.array(self.highs.getSolution().row_dual)

    @property
    def bound(self) -> float:
        """What the last solve proved that no solution can beat."""
        info = self.highs.getInfo()
        return float(info.mip_dual_bound if self.is_whole else info.objective_function_value)


TOO_WIDE = "the problem's numbers may span too many powers of ten, whatever the units"
