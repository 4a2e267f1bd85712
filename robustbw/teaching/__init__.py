"""What the book's cells use besides the solvers: figures, sliders, tables and exercise checks."""

try:
    from robustbw.teaching import plots
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"figures need {error.name}; install robustbw with its 'teaching' extra"
    ) from error

from robustbw._table import Table
from robustbw.teaching.exercises import check
from robustbw.teaching.prose import listing, number, percent
from robustbw.teaching.sliders import Choice, Slider, sliders

__all__ = ["Choice", "Slider", "Table", "check", "listing", "number", "percent", "plots", "sliders"]
