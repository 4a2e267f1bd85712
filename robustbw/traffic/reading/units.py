"""Units of traffic, as people write them."""

import re
from typing import NamedTuple

_PREFIXES = {"": 0, "k": 1, "m": 2, "g": 3, "t": 4, "p": 5, "e": 6}
_SECONDS = {"s": 1, "m": 60, "h": 3600}
_UNIT = (
    r"(?:(?P<prefix>kilo|mega|giga|tera|[kmgtpe]i?)[ -]?)?"
    r"(?P<base>bits?|bytes?|octets?|b)"
    r"(?:(?:\s*/\s*|\s+per\s+|p|\s+(?=s))(?P<time>s|secs?|seconds?|min|minute|h|hour))?"
)
_WHOLE = re.compile(_UNIT, re.IGNORECASE)
_WORD = re.compile(rf"(?<![^\W\d]){_UNIT}(?![^\W\d])", re.IGNORECASE)
# In "10 Gbit/s uplink" and "thousands of bit/s", the unit is not that of the values.
_QUANTITY = re.compile(r"(?:(?:^|[\s(\[x×^-])[\d.,]+|thousands?|[mb]illions?)(?: of)?\s*$", re.I)
# Words that only shorten a number. Grafana's "short" format writes K, Mil, Bil, Tri and so on.
_POWERS_OF_1000 = (
    "k K thousand Tsd",
    "M Mil Mio million",
    "G Bil Mrd billion",
    "T Tri trillion",
    "P Quadr",
    "E Quint",
)
MULTIPLIERS = {
    **{word: 1000.0**n for n, words in enumerate(_POWERS_OF_1000, 1) for word in words.split()},
    **{f"{letter}i": 1024.0**n for n, letter in enumerate("KMGTPE", 1)},
}


class Unit(NamedTuple):
    """So many bits a second or, if it is not a rate, so many bits in each sample."""

    bits: float
    is_rate: bool


def parse_unit(text: str, binary_bytes: bool = False) -> Unit | None:
    """Return the unit that `text` spells, or None. With `binary_bytes`, KB is read as KiB.

    >>> parse_unit("kB/s"), parse_unit("KiB")
    (Unit(bits=8000.0, is_rate=True), Unit(bits=8192.0, is_rate=False))
    """
    match = _WHOLE.fullmatch(text.replace("_", " ").strip())
    return _unit(match, binary_bytes) if match else None


def unit_in(heading: str) -> Unit | None:
    """Return the one unit that a heading mentions, or None. A rate outranks an amount.

    >>> unit_in("Bytes received (kbit/s)")
    Unit(bits=1000.0, is_rate=True)
    """
    words = re.sub("(?<=[a-z])(?=Octets|Bytes|Bits)|_", " ", heading[:200])
    found = {
        _unit(match)
        for match in _WORD.finditer(words)
        if not _QUANTITY.search(words[: match.start()]) and match[0].lower() != "b"
    }
    units = {unit for unit in found if unit is None or unit.is_rate} or found
    return units.pop() if len(units) == 1 else None


def _unit(match: re.Match[str], binary_bytes: bool = False) -> Unit | None:
    prefix, base, time = (match["prefix"] or "").lower(), match["base"], match["time"]
    # Only its case tells b from B, so text that is all in one case says nothing.
    if match[0].endswith(("BPS", "B/S")) or re.fullmatch(r"[mgt]b(/s\w*)?", match[0]):
        return None
    size = 1 if base == "b" or base.lower().startswith("bit") else 8
    is_binary = prefix.endswith("i") or (binary_bytes and size == 8)
    scale = (1024 if is_binary else 1000) ** _PREFIXES[prefix[:1]]
    return Unit(size * scale / (_SECONDS[time[0].lower()] if time else 1), time is not None)
