"""What a strategy aims at, for a reader who has never heard its name."""

import numpy as np

import robustbw as rb
from robustbw._checks import Array
from robustbw.model import Tariff
from robustbw.strategies.protocol import Strategy, name_of


def in_words(strategy: Strategy, tariff: Tariff) -> str:
    """Describe one of the package's strategies. Any other keeps its own name.

    >>> in_words(rb.SCC(0.9), Tariff(1, 1))
    'cover each half hour with a chance of 90%'
    """
    match strategy:
        case rb.RER(recourse=recourse):
            return f"the least expected cost, {_price_of_shortfall(recourse, tariff)}"
        case rb.DED():
            return "cover the mean traffic of each half hour"
        case rb.DSU(surcharge=surcharge):
            return f"cover the mean traffic of each half hour, plus {_share(surcharge)}"
        case rb.DWC():
            return "cover the highest traffic seen in each half hour"
        case rb.SCC(confidence=confidence):
            return f"cover each half hour with a chance of {_share(confidence)}"
        case rb.CC(confidence=confidence):
            return f"cover the whole week with a chance of {_share(confidence)}"
        case rb.SingleAllocation():
            return "one level all week, at the highest traffic seen"
        case rb.TopUpRecourse():
            return "a low expected cost, with any shortfall bought at short notice"
        case rb.MinMaxRegret():
            return "stay close to the cost of hindsight, even in the worst week"
        case rb.CVaR(confidence=confidence, weight=weight):
            mean = "" if weight == 1 else f", with {_share(1 - weight)} of the weight on all weeks"
            return f"a low cost in the worst {_share(1 - confidence)} of weeks{mean}"
        case rb.Budgeted(budget=budget):
            return f"a low cost even if any {budget:g} half hours are at their highest"
    return name_of(strategy)


def _price_of_shortfall(recourse: float | Array | None, tariff: Tariff) -> str:
    if not (variable := np.mean(tariff.variable)):
        return "when reserving is free"
    recourse = rb.Penalty().factor * variable if recourse is None else recourse
    times = f"{np.mean(recourse) / variable:,.2f}".rstrip("0").rstrip(".")
    return f"counting unserved traffic at {times} times the price of reserving it"


def _share(share: float) -> str:
    return f"{100 * share:.6g}%"
