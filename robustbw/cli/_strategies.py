"""Strategies as typed after ``--strategy``: ``cc:0.9,gap=0.02``, or as a table names them."""

import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from dataclasses import dataclass, field

import robustbw as rb
from robustbw.traffic import Forecast
from robustbw.traffic.ordering.prices import Prices

_STRATEGIES: dict[str, Callable[..., rb.Strategy]] = {
    "ded": rb.DED,
    "dwc": rb.DWC,
    "single": rb.SingleAllocation,
    "dsu": rb.DSU,
    "cc": rb.CC,
    "scc": rb.SCC,
    "rer": rb.RER,
    "minmaxregret": lambda factor: rb.MinMaxRegret(rb.Penalty(factor)),
    "topuprecourse": lambda factor: rb.TopUpRecourse(rb.Adaptation(factor)),
    "cvar": rb.CVaR,
    "budgeted": rb.Budgeted,
}
_OPTIONS = {"cc": ("gap",), "cvar": ("weight", "penalty"), "budgeted": ("penalty",)}
_OPTION = re.compile(r"[\s:,]+([a-z]+)[\s=]+([^\s,]+)")
HELP = f"one of {', '.join(_STRATEGIES)}, as in scc:0.9 or cc:0.8,gap=0.02"


@dataclass(frozen=True)
class Choice:
    """A strategy's name, and any settings that were typed. Its defaults wait for the prices."""

    name: str
    setting: float | None = None
    options: dict[str, float] = field(default_factory=dict)
    on_forecast: bool = False

    def strategy(self, prices: Prices) -> rb.Strategy:
        """Return the strategy. If it prices shortfall, it takes the command's price by default."""
        rule = prices.rule
        penalty = (rule if isinstance(rule, rb.Penalty) else rb.Penalty()).factor
        defaults = {
            "rer": penalty * prices.tariff.variable,
            "minmaxregret": penalty,
            "topuprecourse": (rule if isinstance(rule, rb.Adaptation) else rb.Adaptation()).factor,
        }
        setting = defaults.get(self.name) if self.setting is None else self.setting
        options: dict[str, object] = {**self.options}
        if "penalty" in _OPTIONS.get(self.name, ()):
            options["penalty"] = rb.Penalty(self.options.get("penalty", penalty))
        strategy = _STRATEGIES[self.name](*([] if setting is None else [setting]), **options)
        return Forecast(strategy, rule) if self.on_forecast else strategy


def choice(text: str) -> Choice:
    """Read the text after ``--strategy``.

    >>> choice("CC 0.9 gap 0.02")
    Choice(name='cc', setting=0.9, options={'gap': 0.02}, on_forecast=False)
    """
    if "replanned" in text.lower():
        raise ArgumentTypeError("name the strategy alone, and give backtest --replan PERIODS")
    typed, forecast = re.subn(r"\s+on forecast$", "", text.strip().lower())
    match = re.fullmatch(r"([a-z]+)(?: allocation)?(?:[\s:=]*([-\d.].*))?", _OPTION.sub("", typed))
    if not match or match[1] not in _STRATEGIES:
        raise ArgumentTypeError(f"{text!r} is not a strategy; choose from {', '.join(_STRATEGIES)}")
    name, setting = match.groups()
    if setting and name in ("ded", "dwc", "single"):
        raise ArgumentTypeError(f"{name} has no setting")
    if not setting and name == "budgeted":
        raise ArgumentTypeError("budgeted needs a number of periods, as in budgeted:10")
    known, options = _OPTIONS.get(name, ()), {}
    try:
        for option, value in _OPTION.findall(typed):
            if option not in known:
                has = " and ".join(known) or "none"
                raise ValueError(f"{name} has no option {option}; it has {has}")
            if option in options:
                raise ValueError(f"{option} is given twice")
            options[option] = float(value)
        return Choice(name, float(setting) if setting else None, options, bool(forecast))
    except ValueError as error:
        raise ArgumentTypeError(f"in {text!r}, {error}") from None
