"""Build a mixed-integer programme from named blocks of variables, and hand it to HiGHS."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from robustbw._checks import Array

# HiGHS's own tolerances, which are absolute: on the cost of one unit of a variable, and on the gap.
PRICE_TOLERANCE, GAP_TOLERANCE = 1e-7, 1e-6
# We choose the unit of money so that they blur only this share of the dearest plan's cost.
RESOLUTION = 1e-12


class Answer(NamedTuple):
    """What HiGHS says, before any check."""

    values: dict[str, Array]  # for each block of variables; empty if it found no solution
    bound: float  # its dual bound, less the blur: no solution costs less
    out_of_time: bool


class Programme:
    """Minimise a cost over variables that are never negative, at prices that are not either."""

    def __init__(self) -> None:
        self._costs: dict[str, Array] = {}
        self._most: list[Array] = []
        self._whole: list[Array] = []
        self._rows: list[tuple[Array, dict[str, Any]]] = []

    def add(self, name: str, cost: Array, most: float | Array = 1, whole: bool = False) -> None:
        """Add a block of variables, each between 0 and `most`."""
        self._costs[name] = cost.ravel()
        self._most.append(np.full(cost.shape, most, dtype=float).ravel())
        self._whole.append(np.full(cost.size, whole))

    def require(self, least: Array, **coefficients: Any) -> None:
        """Add the constraints: the sum of coefficients times variables is at least `least`."""
        self._rows.append((least, coefficients))

    def solve(self, seconds: float, dearest: float | None = None) -> Answer:
        """Solve at zero gap. `dearest` is the highest cost of interest, by default any at all."""
        costs, most = np.concatenate(list(self._costs.values())), np.concatenate(self._most)
        dearest = dearest or float(costs @ most) or 1
        scale = (PRICE_TOLERANCE * float(most.sum()) + GAP_TOLERANCE) / RESOLUTION
        result = milp(
            costs / dearest * scale,
            integrality=np.concatenate(self._whole),
            bounds=Bounds(0, most),
            constraints=self._constraints(),
            # Presolve takes nearly equal demands for equal, and can then cut off the optimum.
            options={"presolve": False, "mip_rel_gap": 0, "time_limit": max(seconds, 0)},
        )
        out_of_time = result.status == 1
        if result.x is None:
            return Answer({}, 0, out_of_time)
        ends = np.cumsum([len(cost) for cost in self._costs.values()])
        values = dict(zip(self._costs, np.split(result.x, ends[:-1]), strict=True))
        bound = ((result.mip_dual_bound or 0) / scale - RESOLUTION) * dearest
        return Answer(values, max(0, bound), out_of_time)

    def _constraints(self) -> LinearConstraint:
        blocks: list[list[Any]] = [[row.get(name) for name in self._costs] for _, row in self._rows]
        least = np.concatenate([least for least, _ in self._rows])
        return LinearConstraint(sparse.bmat(blocks, format="csr"), least)
