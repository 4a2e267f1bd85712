"""Every number that the paper states, and every choice that it leaves to the reader."""

from dataclasses import dataclass, fields
from typing import Literal, get_args, get_origin

from robustbw._checks import amount, amounts, fraction, whole_number

_FRACTIONS = (
    *("noise", "day_probability", "each_day_probability", "day_scaling", "week_probability"),
    *("week_scaling", "jitter", "floor"),
)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The set-up of the paper's section 4. A pair of numbers is a range, drawn from uniformly.

    The attributes down to `jitter` are numbers that the paper states. The rest are our reading
    of what it leaves open, with one departure from what it states. The paper shifts 8 to 12
    periods in a whole scenario. The default shifts 8 to 12 each day, which is seven times as many.

    Attributes:
        scenarios: Scenarios in an instance, all equally likely.
        periods_per_day: 48 gives half hours.
        mean_demand: Average of a weekday's curve.
        saturday: Saturday's demand, as a share of a weekday's.
        sunday: Sunday's.
        noise: Largest random change of a period from the daily curve; see `noise_drawn`.
        day_probability: Chance that a scenario has busy or calm days.
        days_scaled: How many such days.
        day_scaling: Largest change of such a day.
        week_probability: Chance that a scenario's whole week is busy or calm.
        week_scaling: Largest change of such a week.
        shift_count: How many periods pass demand to a neighbour; see `shifts`.
        shift_share: How much of their demand they pass.
        fixed: The fixed cost, drawn once for each instance.
        variable: The variable cost.
        penalty_factor: Price of lost demand, in variable costs.
        adaptation_factor: Price of a short-term allocation, in ordinary prices.
        jitter: Largest change of a period in the week that occurs (section 4.3).
        peak_hours: The two peaks of the daily curve.
        peak_width: Their standard deviation, in hours.
        second_peak: Height of the second, as a share of the first.
        floor: Demand at night, as a share of the peak.
        each_day_probability: Chance that each chosen day really is scaled. The paper names 80%
            twice in one sentence; we read it as one event, and 0.8 here reads it as two.
        noise_drawn: "once" puts the noise in the basic pattern, which all scenarios share, as in
            the paper. "per scenario" departs from it: the pattern is smooth, and each scenario
            and each unseen week draws noise of its own.
        scaling: "per period" draws a direction once and an amount for each period. "one factor"
            multiplies the whole day or week by one number.
        shifts: "weekly" applies `shift_count` to the whole scenario, as the paper states. "daily"
            applies it to each day, which comes closer to the published rankings.
        shift_hours: When in the day shifts happen.
        top_ups: "per run" is `robustbw.Adaptation`. "cheapest cover" buys the cheapest set of
            top-ups that covers the shortfall. "with release" also charges for ending each.
        occurring: Section 4.3 lets "one" scenario occur in each instance. Letting "every" one
            occur in turn has the same expectation and far less noise.

    >>> Settings(scenarios=10, fixed=(100, 200)).variable
    5
    """

    scenarios: int = 20
    periods_per_day: int = 48
    mean_demand: float = 170
    saturday: float = 0.4
    sunday: float = 0.2
    noise: float = 0.2
    day_probability: float = 0.8
    days_scaled: tuple[int, int] = (1, 4)
    day_scaling: float = 0.2
    week_probability: float = 0.75
    week_scaling: float = 0.2
    shift_count: tuple[int, int] = (8, 12)
    shift_share: tuple[float, float] = (0.15, 0.35)
    fixed: tuple[float, float] = (700, 1000)
    variable: float = 5
    penalty_factor: float = 10
    adaptation_factor: float = 2
    jitter: float = 0.02

    peak_hours: tuple[float, float] = (10.5, 15.5)
    peak_width: float = 2
    second_peak: float = 0.95
    floor: float = 0.12
    each_day_probability: float = 1
    noise_drawn: Literal["once", "per scenario"] = "once"
    scaling: Literal["per period", "one factor"] = "per period"
    shifts: Literal["daily", "weekly"] = "daily"
    shift_hours: tuple[float, float] = (7, 20)
    top_ups: Literal["per run", "cheapest cover", "with release"] = "per run"
    occurring: Literal["every", "one"] = "every"

    def __post_init__(self) -> None:
        whole_number("scenarios", self.scenarios, 1)
        whole_number("periods_per_day", self.periods_per_day, 2)
        for name in (field.name for field in fields(self) if field.type is float):
            (fraction if name in _FRACTIONS else amount)(name, getattr(self, name))
        if self.peak_width < 0.25:
            raise ValueError(f"peak_width is {self.peak_width:g}; it must be at least 0.25 hours")
        limits = {"days_scaled": 7, "shift_share": 1, "peak_hours": 24, "shift_hours": 24}
        for field in fields(self):
            name, value, allowed = field.name, getattr(self, field.name), get_args(field.type)
            if get_origin(field.type) is Literal and value not in allowed:
                raise ValueError(f"{name} is {value!r}; it must be one of {allowed}")
            if get_origin(field.type) is tuple:
                pair = amounts(name, value, 0, 1)
                if pair.shape != (2,) or not pair[0] <= pair[1] <= limits.get(name, pair[1]):
                    limit = f", at most {limits[name]}" if name in limits else ""
                    raise ValueError(f"{name} is {value!r}; it must be a pair (low, high){limit}")
        for name in ("days_scaled", "shift_count"):
            for index, value in enumerate(getattr(self, name)):
                whole_number(f"{name}[{index}]", value, 0)


DEFAULT = Settings()
