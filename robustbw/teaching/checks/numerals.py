"""Read an answer as people type it: ``1,200``, ``0,8``, ``80%``, ``206 credits``, ``106 and 110``.

``web/numerals.js`` takes the same steps on the site, with the words that `vocabulary` gives it.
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
_ALWAYS = "and|then|the|a|an|of|is|are|answer|about|approx|approximately|roughly|total|units?"

_LETTER = "a-zα-ω"
_INDEXED = rf"[{_LETTER}_]+ ?[(\[{{]?([0-9]+)[)\]}}]? ?[=:]"
_LABEL = rf"^[{_LETTER}_*' -]+(?:[=:≈]| is | are )"

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
# Marks between thousands, which never follow a leading 0. One point alone is a decimal point.
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,_' ]\d{3})+(\.\d*)?")
_GROUPED_WITH_COMMA = re.compile(r"[+-]?[1-9]\d{0,2}(([. ]\d{3})+,\d+|(\.\d{3}){2,})")
_LIKELY_THOUSANDS = re.compile(r"[+-]?[1-9]\d?,\d{3}(\.\d*)?")


class Vocabulary(NamedTuple):
    """Patterns for the words round an exercise's numbers. Group 1 of `words` is not a part."""

    words: str
    names: list[str]
    indexed: str
    label: str


class Reading(NamedTuple):
    """The numbers in a text, and whether the reader should be told how it was read."""

    numbers: list[float]
    doubtful: bool


def vocabulary(unit: str, names: Sequence[str]) -> Vocabulary:
    """Return the patterns for an exercise with this `Task.unit` and these `Task.names`."""
    words = rf"(^|[^{_LETTER}])(?:{'|'.join(filter(None, [unit, _ALWAYS]))})"
    whole = [rf"\b(?:{name})\b" for name in names]
    return Vocabulary(rf"{words}(?![{_LETTER}])", whole, _INDEXED, _LABEL)


def read_answer(typed: str, known: Vocabulary, is_list: bool, length: int | None) -> Reading | None:
    """Read a number, or a list that should have this `length`. Anything else gives None."""
    text, places = _tidied(typed), list[int]()
    if is_list:
        text, places = _without_names(text, known)
    text = _without_words(text, known)
    readings = [[_number(one) for one in way] for way in (_splits(text) if is_list else [[text]])]
    readings = [numbers for numbers in readings if all(map(math.isfinite, numbers))]
    if not readings:
        return None
    numbers = next((one for one in readings if len(one) == length), readings[0])
    if places:
        if not len(set(places)) == len(places) == len(numbers):
            return None
        numbers = [number for _, number in sorted(zip(places, numbers, strict=True))]
    return Reading(numbers, bool(re.search(r"\d,\d", text)) or places != sorted(places))


def _tidied(typed: str) -> str:
    # The first step turns wide digits and unusual spaces into ordinary ones.
    text = re.sub("[−–]", "-", unicodedata.normalize("NFKC", typed)).replace("’", "'")
    text = re.sub("MB(?![iI])", "megabyte", text).lower()
    text = re.sub("per ?cent", "%", " ".join(text.split()))
    return re.sub(" ?/ ?", "/", text).replace(" %", "%")


def _without_names(text: str, known: Vocabulary) -> tuple[str, list[int]]:
    """Take out names such as "VSS" or "F(2) =", and say which entries they stand for."""
    if known.names and (found := re.findall(pattern := "|".join(known.names), text)):
        places = [[bool(re.fullmatch(one, name)) for one in known.names] for name in found]
        return re.sub(pattern, "|", text), [matches.index(True) for matches in places]
    indices = [int(index[:9]) for index in re.findall(known.indexed, text)]
    return re.sub(known.indexed, "|", text), indices


def _without_words(text: str, known: Vocabulary) -> str:
    """Leave the numbers, with one of ";", ", ", "," and " " between each and the next."""
    text = re.sub(known.words, r"\1|", re.sub(known.label, "", text))
    text = re.sub(r"[=:≈~&()\[\]{}]", "|", text).lstrip(" |").rstrip(" |,;.!")
    return re.sub("[ |,;]{2,}|[|]", lambda gap: ";" if ";" in gap[0] else ", ", text)


def _splits(text: str) -> list[list[str]]:
    """A comma with no space after it may part two entries or belong to one. Likeliest first."""
    pieces, ways = re.split(";|, | ", text), []
    if ";" in text:
        ways.append(text.split(";"))
    if len(pieces) > 1 and not re.search(r", |,\S*,", text):
        ways.append(pieces)
    likely = []
    for piece in pieces:
        whole = len(pieces) > 1 and _LIKELY_THOUSANDS.fullmatch(piece)
        likely += [piece] if whole else re.split(r",(?!0\d\d(?!\d))", piece)
    return [*ways, likely, re.split("[ ,;]+", text), pieces, text.split(", ")]


def _number(text: str) -> float:
    """Read one number or a fraction, or give NaN."""
    top, slash, bottom = text.partition("/")
    return _decimal(top) / (_decimal(bottom) or math.nan) if slash else _decimal(top)


def _decimal(text: str) -> float:
    digits = text.removesuffix("%")
    plain = digits.replace(",", ".", 1)
    if _GROUPED.fullmatch(digits):
        plain = re.sub("[,_' ]", "", digits)
    if _GROUPED_WITH_COMMA.fullmatch(digits):
        plain = re.sub("[. ]", "", digits).replace(",", ".")
    return float(plain) / (1 if digits == text else 100) if _PLAIN.fullmatch(plain) else math.nan
