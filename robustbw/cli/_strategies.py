"""Strategies as typed after ``--strategy``: ``cc:0.9,gap=0.02``, or as a table names them."""

import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import robustbw as rb
from robustbw.traffic import Forecast
from robustbw.traffic.ordering.case import Case

_PLAIN: dict[str, Callable[[], rb.Strategy]] = {
    "ded": rb.DED,
    "dwc": rb.DWC,
    "single": rb.SingleAllocation,
}
_WITH_SETTING: dict[str, Callable[..., rb.Strategy]] = {
    "dsu": rb.DSU,
    "cc": rb.CC,
    "scc": rb.SCC,
    "rer": rb.RER,
    "minmaxregret": lambda *factor: rb.MinMaxRegret(rb.Penalty(*factor)),
    "topuprecourse": lambda *factor: rb.TopUpRecourse(rb.Adaptation(*factor)),
    "cvar": rb.CVaR,
    "budgeted": rb.Budgeted,
}
_OPTIONS = {"cc": ("gap",), "cvar": ("weight", "penalty"), "budgeted": ("penalty",)}
_OPTION = re.compile(r"[\s:,]+([a-z]+)[\s=]+([^\s,]+)")
NAMES = ", ".join([*_PLAIN, *_WITH_SETTING])
EXAMPLES = "scc:0.9 or cc:0.8,gap=0.02"


class Typed(NamedTuple):
    """A strategy's name, and any settings that were typed. Defaults may depend on the prices."""

    name: str
    setting: float | None = None
    options: tuple[tuple[str, float], ...] = ()
    forecast: bool = False
    every: int | None = None  # periods between plans, in a back-test

    def on_forecast(self) -> "Typed":
        """Return the same choice, planning on a forecast."""
        return self._replace(forecast=True)

    def strategy(self, case: Case) -> rb.Strategy:
        """Return the strategy, in whatever wrappers were chosen."""
        strategy = Forecast(self._plain(case), case.rule) if self.forecast else self._plain(case)
        return rb.Replan(strategy, self.every) if self.every else strategy

    def _plain(self, case: Case) -> rb.Strategy:
        """A strategy that prices shortfall takes the command's price by default."""
        rule = case.rule
        penalty = rule if isinstance(rule, rb.Penalty) else rb.Penalty()
        adaptation = rule if isinstance(rule, rb.Adaptation) else rb.Adaptation()
        defaults = {
            "rer": penalty.factor * float(np.mean(case.tariff.variable)),
            "minmaxregret": penalty.factor,
            "topuprecourse": adaptation.factor,
        }
        setting = defaults.get(self.name) if self.setting is None else self.setting
        options = {"penalty": penalty.factor} if "penalty" in _OPTIONS.get(self.name, ()) else {}
        return _build(self.name, setting, options | dict(self.options))


def default(case: Case) -> Typed:
    """Return the strategy that aims at the least expected cost under the command's rule."""
    return Typed("rer" if isinstance(case.rule, rb.Penalty) else "topuprecourse")


def choice(text: str) -> Typed:
    """Read the text after ``--strategy``.

    >>> choice("CC 0.9 gap 0.02")
    Typed(name='cc', setting=0.9, options=(('gap', 0.02),), forecast=False, every=None)
    """
    if "replanned" in text.lower():
        raise ArgumentTypeError("name the strategy alone, and give backtest --replan PERIODS")
    typed, forecast = re.subn(r"\s+on forecast$", "", text.strip().lower())
    match = re.fullmatch(r"([a-z]+)(?: allocation)?(?:[\s:=]*([-\d.].*))?", _OPTION.sub("", typed))
    if not match or match[1] not in _PLAIN | _WITH_SETTING:
        raise ArgumentTypeError(f"{text!r} is not a strategy; choose from {NAMES}")
    name, setting = match.groups()
    if setting and name in _PLAIN:
        raise ArgumentTypeError(f"{name} has no setting")
    if not setting and name == "budgeted":
        raise ArgumentTypeError("budgeted needs a number of periods, as in budgeted:10")
    try:
        chosen = Typed(name, float(setting) if setting else None, _options(name, typed))
        _build(name, chosen.setting, dict(chosen.options))
    except ValueError as error:
        raise ArgumentTypeError(f"in {text!r}, {error}") from None
    return chosen.on_forecast() if forecast else chosen


def _options(name: str, typed: str) -> tuple[tuple[str, float], ...]:
    known, options = _OPTIONS.get(name, ()), {}
    for option, value in _OPTION.findall(typed):
        if option not in known:
            raise ValueError(
                f"{name} has no option {option}; it has {' and '.join(known) or 'none'}"
            )
        if option in options:
            raise ValueError(f"{option} is given twice")
        options[option] = float(value)
    return tuple(options.items())


def _build(name: str, setting: float | None, options: dict[str, float]) -> rb.Strategy:
    if name in _PLAIN:
        return _PLAIN[name]()
    named = {
        key: rb.Penalty(value) if key == "penalty" else value for key, value in options.items()
    }
    return _WITH_SETTING[name](*([] if setting is None else [setting]), **named)
