"""What the book's cells use besides the solvers: figures, sliders, tables and exercise checks."""

try:
    from robustbw.teaching import plots
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"figures need {error.name}; install robustbw with its 'teaching' extra"
    ) from error

from robustbw._table import Table
from robustbw.teaching.exercises import check
from robustbw.teaching.prose import listing, number, percent, words
from robustbw.teaching.sliders import Choice, Slider, sliders

# The slider that nearly every chapter has.
FIXED_COST = Slider("Fixed cost", [0, 200, 850, 2000, 5000], start=850, step=50)

__all__ = [
    "FIXED_COST",
    "Choice",
    "Slider",
    "Table",
    "check",
    "listing",
    "number",
    "percent",
    "plots",
    "sliders",
    "words",
]
