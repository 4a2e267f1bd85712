"""Two-stage linear programmes of any kind, solved with HiGHS.

Write one scenario's model in Pyomo, and hand it to `from_pyomo`. The chapters "A network of
trunks" and "Cuts" explain the problem and the two methods.
"""

from robustbw.twostage.cuts import l_shaped
from robustbw.twostage.extensive_form import extensive
from robustbw.twostage.measures import GapEstimate, evpi, optimality_gap, vss
from robustbw.twostage.problem import Problem, from_pyomo
from robustbw.twostage.results import Score, Solution

__all__ = [
    "GapEstimate", "Problem", "Score", "Solution",
    "evpi", "extensive", "from_pyomo", "l_shaped", "optimality_gap", "vss",
]  # fmt: skip
