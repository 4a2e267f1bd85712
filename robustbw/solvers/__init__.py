"""The algorithms behind the strategies, a file or a folder for each.

Only `robustbw.solvers.mip` and the names below are public. Reach the rest through the
strategies, which check their input.
"""

from robustbw.solvers.chance import branch_and_bound, enumerate_subsets
from robustbw.solvers.chance.problem import ChanceSolution

__all__ = ["ChanceSolution", "branch_and_bound", "enumerate_subsets"]
