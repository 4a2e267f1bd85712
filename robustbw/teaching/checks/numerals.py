"""Read an answer as people type it: ``1,200``, ``0,8``, ``80%``, ``206 credits``, ``106 and 110``.

An answer box needs no Python, so ``web/numerals.js`` follows the same `Grammar` on the site.
Only listed words are passed over, since "thousand", "not" and "or" change what is said. A reading
depends on the right answer's length but never on its value, so one text is always one guess.
"""

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

# Units and other words that may stand beside a number, as patterns in lower case.
MONEY = "credits?|cr|[$€£]|euros?|dollars?|pounds?|costs?|bills?|penalty|gap|limit"
BANDWIDTH = "m(?:b|bits?|egabits?)(?:/s|/sec|ps| per second| a second)?|levels?|demands?|reserve"
LOSS = f"{BANDWIDTH}|tokens?|lost|missing|short|shortfall|in all|on average"
COUNT = "scenarios?|weeks?|at least"
CHOICE = "scenario|row|number|no[.]|#|st|nd|rd|th|drop|uncovered"
FACTOR = "times|x|×|factor|ratio|competitive|variable costs?|surcharge|alpha|α|correlation|rho|ρ"
_ALWAYS = "and|then|the|an?|its|of|in|for|is|are|answer|about|approx(?:imately)?|roughly|total"
_ALWAYS += "|units?|at(?! least| most)"

_LETTER = "a-zα-ω"
_SYMBOL = rf"(?<!to )[{_LETTER}_]+ ?[(\[{{]?(?=[0-9]+[)\]}}]? ?[=:])"  # not in "F(1) to F(5) ="

Rewrites = Sequence[tuple[str, str]]  # patterns with their replacements, in order


class Grammar(NamedTuple):
    """How an exercise's answers may be written. Python and JavaScript read these patterns alike.

    Attributes:
        names: One for each entry of a list, such as "VSS".
        words: Turn what may stand beside a number into "|".
        indexed: A name such as "F(2) =" or "period 2". Its group is the entry's place.
        tidy: Come first, while MB can still be told from Mb.
        gaps: Leave the numbers, with one of ";", ", ", "," and " " between each and the next.
        numerals: Ways to write a number, each with the marks between its thousands. Those never
            follow a leading 0, and one point alone is a decimal point.
    """

    names: list[str]
    words: Rewrites
    indexed: str = rf"(?:period |week |{_SYMBOL})([0-9]+)[)\]}}]?"
    tidy: Rewrites = (("[−–]", "-"), ("’", "'"), ("MB(?![iI])", "megabyte"), (r"\s+", " "))
    gaps: Rewrites = (
        (r"[=:≈~&()\[\]{}]", "|"),
        ("^[ |,]*[ |]|[ |,;.!]+$", ""),
        ("[ |,]*;[ |,;]*", ";"),
        ("[ |,]{2,}|[|]", ", "),
    )
    numerals: Sequence[tuple[str, str]] = (
        (r"^[+-]?[1-9][0-9]{0,2}(([. ][0-9]{3})+,[0-9]+|(\.[0-9]{3}){2,})$", "[. ]"),
        (r"^[+-]?[1-9][0-9]{0,2}([,_' ][0-9]{3})+(\.[0-9]*)?$", "[,_' ]"),
        (r"^[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)(e[+-]?[0-9]+)?$", ""),
    )


class Reading(NamedTuple):
    """The numbers in a text, and whether the reader should be told how it was read."""

    numbers: list[float]
    doubtful: bool


def grammar(unit: str, names: Sequence[str]) -> Grammar:
    """Return the grammar of an exercise with this `Task.unit` and these `Task.names`."""
    label = rf"^[{_LETTER}_*' -]+(?:[=:≈]| is | are )"
    word = rf"(?<![{_LETTER}])(?:{'|'.join(filter(None, [unit, _ALWAYS]))})(?![{_LETTER}])"
    words = [(" ?(?:%|per ?cent)", "%"), (" ?/ ?", "/"), (label, ""), (word, "|")]
    return Grammar([rf"\b(?:{name})\b" for name in names], words)


def read_answer(typed: str, known: Grammar, is_list: bool, length: int | None) -> Reading | None:
    """Read a number, or a list that should have this `length`. Anything else gives None."""
    # NFKC turns wide digits and unusual spaces into ordinary ones.
    text = _rewrite(unicodedata.normalize("NFKC", typed), known.tidy).lower()
    text, places = _without_names(text, known) if is_list else (text, [])
    text = _rewrite(text, [*known.words, *known.gaps])
    ways = _splits(text) if is_list else [[text]]
    readings = [[_number(one, known) for one in way] for way in ways]
    readings = [numbers for numbers in readings if all(map(math.isfinite, numbers))]
    if not readings:
        return None
    numbers = next((one for one in readings if len(one) == length), readings[0])
    if places:
        if not len(set(places)) == len(places) == len(numbers):
            return None
        numbers = [number for _, number in sorted(zip(places, numbers, strict=True))]
    return Reading(numbers, bool(re.search(r"\d,\d", text)) or places != sorted(places))


def _rewrite(text: str, rewrites: Rewrites) -> str:
    for pattern, replacement in rewrites:
        text = re.sub(pattern, replacement, text)
    return text


def _without_names(text: str, known: Grammar) -> tuple[str, list[int]]:
    """Take out the names of entries, and say which they stand for."""
    if known.names and (found := re.findall(pattern := "|".join(known.names), text)):
        places = [[bool(re.fullmatch(one, name)) for one in known.names] for name in found]
        return re.sub(pattern, "|", text), [matches.index(True) for matches in places]
    indices = [int(index[:9]) for index in re.findall(known.indexed, text)]
    return re.sub(known.indexed, "|", text), indices


def _splits(text: str) -> list[list[str]]:
    """A comma with no space after it may part two entries or belong to one. Likeliest first."""
    pieces, ways = re.split(";|, | ", text), []
    if ";" in text:
        ways.append(text.split(";"))
    if len(pieces) > 1 and not re.search(r", |,\S*,", text):
        ways.append(pieces)
    likely = []
    for piece in pieces:
        whole = len(pieces) > 1 and re.fullmatch(r"[+-]?[1-9]\d?,\d{3}(\.\d*)?", piece)
        likely += [piece] if whole else re.split(r",(?!0\d\d(?!\d))", piece)
    return [*ways, likely, re.split("[ ,;]+", text), pieces, text.split(", ")]


def _number(text: str, known: Grammar) -> float:
    """Read a number, a percentage or a fraction, or give NaN."""
    top, slash, bottom = text.partition("/")
    if slash and "/" not in bottom:
        return _number(top, known) / (_number(bottom, known) or math.nan)
    digits = text.removesuffix("%")
    for pattern, marks in known.numerals:
        if re.match(pattern, digits):
            return float(re.sub(marks, "", digits).replace(",", ".")) / (
                1 if digits == text else 100
            )
    return math.nan
