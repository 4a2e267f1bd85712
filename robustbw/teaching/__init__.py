"""What the book's cells use besides the solvers: figures, sliders, tables and exercise checks.

It imports with NumPy alone. Widgets and Matplotlib load when something is drawn with them.
In a notebook, importing it makes the kernel forget the names that a worked solution sets.
"""

from robustbw import charts
from robustbw._statistics import t_quantile
from robustbw._table import Table
from robustbw.teaching.exercises import check
from robustbw.teaching.interaction.controls import Choice, Slider, Stepper
from robustbw.teaching.interaction.game import plan_game
from robustbw.teaching.interaction.kernel import prepare_kernel
from robustbw.teaching.interaction.sliders import sliders
from robustbw.teaching.prose import interval, listing, number, percent, points, words
from robustbw.teaching.story import scoreboard, with_backup, with_swings

prepare_kernel()

# Even stops that include both free changes and the company's own price.
FIXED_COST = Slider("Fixed cost", range(0, 5101, 425), start=850, step=25)

__all__ = [
    "FIXED_COST", "Choice", "Slider", "Stepper", "Table", "charts", "check", "interval", "listing",
    "number", "percent", "plan_game", "points", "scoreboard", "sliders", "t_quantile",
    "with_backup", "with_swings", "words",
]  # fmt: skip


def __getattr__(name: str) -> object:
    """Tell a student what to do, since every worksheet of the first edition imports `plots`."""
    if name == "plots":
        raise ImportError(
            f"cannot import name 'plots' from {__name__!r}; this notebook is from an earlier "
            "edition of the book. Delete plots and its comma from this import, and run the cell "
            "again. Skip any cell that draws with plots: no check needs it."
        )
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
