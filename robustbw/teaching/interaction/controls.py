"""The controls that a chapter can put over a figure."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from numbers import Integral

Value = float | str
MOST_POSITIONS = 5000  # of a slider in a notebook, which is far more than it has pixels


@dataclass(frozen=True)
class Slider:
    """A number for the reader to vary.

    Args:
        label: What the reader sees beside the slider.
        stops: The positions on the built site, in increasing order. In a notebook the slider
            covers the whole range from the first to the last.
        start: The stop shown first.
        step: The distance between positions in a notebook. The default is 1 if every stop is
            an integer, and otherwise 0.01.
        log: The stops are on a logarithmic scale. They are rounded to three digits, and a
            notebook offers no positions between them.

    >>> Slider("Surcharge", [0, 0.1, 0.2], start=0.2)
    Slider(label='Surcharge', stops=(0.0, 0.1, 0.2), start=0.2, step=0.01)
    >>> Slider("Price", [25 * 2 ** (k / 2) for k in range(5)], start=50, log=True).stops
    (25.0, 35.4, 50.0, 70.7, 100.0)
    """

    label: str
    stops: Sequence[float]
    start: float
    step: float | None = None
    log: bool = field(default=False, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        label, stops, start, step, log = self.label, self.stops, self.start, self.step, self.log
        whole = all(isinstance(stop, Integral) for stop in stops)
        if step is None:
            step = 1 if whole else 0.01
        # One type throughout, so a drawing function gets the same kind of number everywhere.
        number = int if whole and isinstance(step, Integral) else float
        # Stops made by arithmetic, such as 0.30000000000000004, would otherwise reach a title.
        digits = 3 if log else 15
        *positions, start = (number(float(f"{stop:.{digits}g}")) for stop in [*stops, start])
        increasing = all(low < high for low, high in pairwise(positions))
        if len(positions) < 2 or not increasing or not all(map(math.isfinite, positions)):
            raise ValueError(
                f"{label}: stops must be two or more finite numbers in increasing order, "
                f"not {positions}"
            )
        _check_start(label, start, positions)
        if log and positions[0] <= 0:
            raise ValueError(f"{label}: stops on a logarithmic scale must be above 0")
        if not 0 < step <= positions[-1] - positions[0]:
            raise ValueError(f"{label}: step must be positive and within the range, not {step}")
        vars(self).update(stops=tuple(positions), start=start, step=number(step))

    def finer(self) -> "Slider":
        """Return the slider of a notebook, which has a stop at every step."""
        if self.log or isinstance(self, Stepper):
            return self
        assert self.step is not None
        first, last = self.stops[0], self.stops[-1]
        count = math.ceil((last - first) / self.step - 1e-9)
        steps = range(0, count, math.ceil(count / MOST_POSITIONS))
        stops = {round(first + k * self.step, 10) for k in steps} | {self.start, last}
        return Slider(self.label, sorted(stops), self.start, self.step)


class Stepper(Slider):
    """A slider over the steps of an algorithm, counted from 0 to `last`, with Back and Next."""

    def __init__(self, label: str, last: int) -> None:
        super().__init__(label, range(last + 1), start=0)


@dataclass(frozen=True)
class Choice:
    """A dropdown of named options.

    Args:
        label: What the reader sees beside the dropdown.
        options: The names to choose from.
        start: The option shown first. A tuple gives one picture for each entry, each with a
            dropdown of its own.
    """

    label: str
    options: Sequence[str]
    start: str | tuple[str, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "options", tuple(self.options))
        if len(set(self.options)) != len(self.options) or len(self.options) < 2:
            raise ValueError(f"{self.label}: options must be two or more names, all different")
        if self.start == ():
            raise ValueError(f"{self.label}: start must name at least one option")
        for start in self.start if isinstance(self.start, tuple) else [self.start]:
            _check_start(self.label, start, self.options)


Control = Slider | Choice
Controls = Mapping[str, Control]


def positions(control: Control) -> Sequence[Value]:
    """Return the values that a control takes when it is moved."""
    return control.stops if isinstance(control, Slider) else control.options


def as_text(value: Value) -> str:
    """Write a control's value for the reader.

    >>> as_text(5000), as_text(0.1 + 0.2), as_text("RER")
    ('5,000', '0.3', 'RER')
    """
    return value if isinstance(value, str) else f"{value:,.10g}"


def panel_controls(controls: Controls) -> tuple[dict[str, Control], list[dict[str, Control]]]:
    """Return the controls that act on every picture and, for each picture, its own dropdowns.

    >>> _, panels = panel_controls({"plan": Choice("Plan", "AB", ("A", "B"))})
    >>> [own["plan"].label for own in panels]
    ['Plan 1', 'Plan 2']
    """
    columns = {
        name: [
            Choice(f"{control.label} {number}", control.options, start)
            for number, start in enumerate(control.start, 1)
        ]
        for name, control in controls.items()
        if isinstance(control, Choice) and isinstance(control.start, tuple)
    }
    if len({len(column) for column in columns.values()}) > 1:
        raise ValueError(f"the starts of {', '.join(columns)} must be tuples of the same length")
    rows = zip(*columns.values(), strict=True)
    shared = {name: control for name, control in controls.items() if name not in columns}
    return shared, [dict(zip(columns, row, strict=True)) for row in rows] or [{}]


def _check_start(label: str, start: Value, allowed: Sequence[Value]) -> None:
    if start not in allowed:
        raise ValueError(f"{label}: start must be one of {list(allowed)}, not {start!r}")
