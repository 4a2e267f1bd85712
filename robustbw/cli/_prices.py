"""The flags for the tariff, the price of shortfall and the rest of a provider's offer."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import Any

from robustbw._checks import amount
from robustbw.model import Menu, Tariff
from robustbw.shortfall import PAPERS_PENALTY, Adaptation, Penalty
from robustbw.traffic.ordering.prices import HOURS_A_MONTH, MonthlyTariff, Prices

# Each is a number. Where several share a dictionary, they exclude each other.
_FLAGS = [
    {"--fixed COST": "of each change of level; required"},
    {
        "--monthly COST": f"of 1 Mbit/s for a month of {HOURS_A_MONTH} hours",
        "--variable COST": "of 1 Mbit/s for a half hour; this or --monthly is required",
    },
    {
        "--penalty FACTOR": "unmet demand is lost, at this many times the variable cost "
        "(default: 10)",
        "--adaptation FACTOR": "it is bought at short notice, at this many times both costs",
    },
    {"--initial-level LEVEL": "the level in force when the week starts (default: 0)"},
    {"--percentile-price COST": "compare with a 95th-percentile bill, at this monthly price"},
    {"--held-level LEVEL": "compare with the flat level held now"},
    {"--held-price COST": "of 1 Mbit/s of that for a month (default: the price of reserving it)"},
]


def add_flags(parser: ArgumentParser) -> None:
    """Add the flags."""
    group = parser.add_argument_group("prices")
    for flags in _FLAGS:
        either = group.add_mutually_exclusive_group()
        for usage, about in flags.items():
            flag, metavar = usage.split()
            either.add_argument(flag, type=number, metavar=metavar, help=about)
    parser.set_defaults(penalty=PAPERS_PENALTY.factor)
    group.add_argument("--currency", metavar="NAME", help="what the costs are in, such as EUR")
    add = group.add_mutually_exclusive_group().add_argument
    add("--step", type=number, metavar="LEVEL", help="reserve only 0 or a multiple of this")
    about = "reserve only these, as in 100,200,500,1000; list 0 to allow it"
    add("--levels", type=_levels, metavar="LIST", help=about)


def read_prices(options: Namespace) -> Prices:
    """Return the prices. None is assumed, since it would be in another currency than the rest."""
    price = options.variable if options.monthly is None else options.monthly
    needed = {
        "--fixed (the cost of each change of level, which may be 0)": options.fixed,
        "--monthly or --variable (the cost of 1 Mbit/s for a month or a half hour)": price,
    }
    if missing := [flag for flag, value in needed.items() if value is None]:
        raise ValueError(f"give your provider's prices: {' and '.join(missing)}")
    has_menu = options.levels or options.step is not None
    menu = Menu(options.levels, options.step) if has_menu else None
    kind = Tariff if options.monthly is None else MonthlyTariff
    tariff = kind(options.fixed, price, options.initial_level or 0, menu=menu)
    is_lost = options.adaptation is None
    rule = Penalty(options.penalty) if is_lost else Adaptation(options.adaptation)
    others = options.held_level, options.held_price, options.percentile_price, options.currency
    return Prices(tariff, rule, *others)


def as_json(prices: Prices) -> dict[str, Any]:
    """Return the prices as the JSON output has them."""
    tariff, rule = prices.tariff, prices.rule
    terms = ("monthly", "percentile_price", "currency", "held_level", "held_price")
    return {
        "tariff": {name: getattr(tariff, name) for name in ("fixed", "variable", "initial_level")},
        "shortfall": {"kind": type(rule).__name__.lower(), "factor": rule.factor},
        "terms": {name: getattr(tariff.menu, name, None) for name in ("levels", "step")}
        | {name: getattr(prices, name) for name in terms},
    }


def number(text: str) -> float:
    """Read a flag's number. argparse puts the flag's name in front of the message."""
    try:
        return amount("number", float(text))
    except ValueError:
        raise ArgumentTypeError(f"{text!r} must be a number such as 2.5, not negative") from None


def _levels(text: str) -> tuple[float, ...]:
    parts = [part.strip() for part in text.split(",")]
    # Read as a list, 1,000 would quietly become the levels 1 and 0.
    if any(part[:1] == "0" and part[1:2].isdigit() for part in parts):
        raise ArgumentTypeError(f"in {text!r}, commas separate the levels; write 1000, not 1,000")
    levels = [number(part) for part in parts]
    if levels not in (sorted(levels), sorted(levels, reverse=True)):
        raise ArgumentTypeError(f"{text!r} must be in order; write 2500 or 2.5, not 2,500 or 2,5")
    return tuple(sorted(set(levels)))
