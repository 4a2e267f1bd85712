"""Strategies as typed after ``--strategy``: ``scc:0.9``, or ``"SCC 0.9"`` as in a table."""

import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import robustbw as rb
from robustbw.cli._inputs import Inputs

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
}
NAMES = ", ".join([*_PLAIN, *_WITH_SETTING])


class Choice(NamedTuple):
    """A strategy's name and its setting, if one was typed. Its default may depend on the prices."""

    name: str
    setting: float | None = None

    def strategy(self, inputs: Inputs) -> rb.Strategy:
        """Return the strategy. One that prices shortfall takes the command's price by default."""
        rule = inputs.rule
        penalty = rule if isinstance(rule, rb.Penalty) else rb.Penalty()
        adaptation = rule if isinstance(rule, rb.Adaptation) else rb.Adaptation()
        defaults = {
            "rer": penalty.factor * float(np.mean(inputs.tariff.variable)),
            "minmaxregret": penalty.factor,
            "topuprecourse": adaptation.factor,
        }
        return _build(self.name, defaults.get(self.name) if self.setting is None else self.setting)


def choice(text: str) -> Choice:
    """Read the text after ``--strategy``.

    >>> choice("SCC 0.9")
    Choice(name='scc', setting=0.9)
    """
    match = re.fullmatch(r"([a-z]+)(?: allocation)?(?:[\s:=]*([-\d.].*))?", text.strip().lower())
    if not match or match[1] not in _PLAIN | _WITH_SETTING:
        raise ArgumentTypeError(f"{text!r} is not a strategy; choose from {NAMES}")
    name, setting = match.groups()
    if setting and name in _PLAIN:
        raise ArgumentTypeError(f"{name} has no setting")
    try:
        chosen = Choice(name, float(setting) if setting else None)
        _build(*chosen)
    except ValueError as error:
        raise ArgumentTypeError(f"in {text!r}, {error}") from None
    return chosen


def _build(name: str, setting: float | None) -> rb.Strategy:
    if name in _PLAIN:
        return _PLAIN[name]()
    return _WITH_SETTING[name]() if setting is None else _WITH_SETTING[name](setting)
