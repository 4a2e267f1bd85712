"""The algorithms behind the strategies, one file for each model.

Only `robustbw.solvers.mip` and the names below are public. Reach the rest through the
strategies, which check their input.
"""

from robustbw.solvers.chance import ChanceSolution, branch_and_bound, enumerate_subsets

__all__ = ["ChanceSolution", "branch_and_bound", "enumerate_subsets"]
