"""The value column as numbers in one unit, with one decimal mark for the whole column."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from robustbw._checks import Array
from robustbw.traffic.reading.request import Request
from robustbw.traffic.reading.series import Series
from robustbw.traffic.reading.units import MULTIPLIERS, Unit, parse_unit

LARGEST = 1e30  # far above any 64-bit counter

_MISSING = {"", "nan", "-nan", "+nan", "-nan(ind)", "na", "n/a", "#n/a", "null", "none", "u"}
_MISSING |= {"-", "--", "–", "—", "no data", "undefined", r"\n"}
_CELL = re.compile(
    r"([-+−]?[.,]?\d(?:[\d.,'’\s]*[\d.,])?(?:[eE][-+]?\d+)?)\s*((?:[^\W\d]|%)\D{0,30})?"
)
# A numeral under each decimal mark. Groups of two allow for Indian numbers such as 12,34,567.
_NUMERAL = r"[-+−]?(?:\d*|[1-9]\d{0,2}(?:G\d{2,3})*G\d{3})(?:[D]\d*)?(?:[eE][-+]?\d+)?"
_AMOUNTS = ["bytes", "bit", "kB", "MB", "GB", "KiB", "MiB", "GiB", "kbit", "Mbit", "Gbit"]
_THOUSANDS = {".": r"[,'’\s]", ",": r"[.'’\s]"}


def is_missing(cell: str) -> bool:
    """Say whether a cell is empty, or one of the usual words for "no value"."""
    return cell.lower() in _MISSING


def split_cell(cell: str) -> tuple[str, str] | None:
    """Split a cell into its numeral and whatever unit follows. None if it is no number.

    >>> split_cell("1 016,5 kb/s")
    ('1 016,5', 'kb/s')
    """
    match = _CELL.fullmatch(cell) if len(cell) < 100 else None
    return (match[1], match[2] or "") if match else None


def read_values(series: Series, request: Request) -> tuple[Array, Unit | None]:
    """Return the values, with NaN for the missing ones, and their unit if it is known."""
    parts = []
    for row, cell in enumerate(series.cells):
        if (part := ("", "") if is_missing(cell) else split_cell(cell)) is None:
            raise series.bad_value(row, "is not a number; correct it, or leave the cell empty")
        parts.append(part)
    numerals, suffixes = zip(*parts, strict=True)
    mark = _decimal_mark(numerals, series, request)
    plain = re.sub(_THOUSANDS[mark], "", ";".join(numeral or "nan" for numeral in numerals))
    numbers = np.array(plain.replace(mark, ".").replace("−", "-").split(";"), dtype=float)
    if np.isnan(numbers).all():
        raise ValueError("every value is missing; export a time in which traffic was measured")
    if (numbers < 0).any():
        if (numbers > 0).any():
            row = int((numbers < 0).argmax())
            raise series.bad_value(row, "is negative, which traffic cannot be")
        # Graphs draw one direction below the axis, and tools such as Netdata export it that way.
        request.notes.append(f"dropped the minus signs of {series.name!r:.60}, never positive")
        numbers = np.abs(numbers)
    if (numbers > LARGEST).any():
        raise series.bad_value(int((numbers > LARGEST).argmax()), "is too large to be traffic")
    factors, unit = _read_suffixes(numbers, np.array(suffixes), series, request)
    return numbers * [factors.get(suffix, 1) for suffix in suffixes], unit


def _decimal_mark(numerals: Sequence[str], series: Series, request: Request) -> str:
    misfits = {}  # under each mark, the first row that is no number
    for mark in request.decimal or ".,":
        fits = re.compile(_NUMERAL.replace("G", _THOUSANDS[mark]).replace("D", mark)).fullmatch
        misfits[mark] = next((row for row, n in enumerate(numerals) if not fits(n)), len(numerals))
    mark = max(misfits, key=misfits.__getitem__)
    if misfits[mark] < len(numerals):
        raise series.bad_value(misfits[mark], f"is not a number with the decimal mark {mark!r}")
    marked = [row for row, numeral in enumerate(numerals) if "." in numeral or "," in numeral]
    if not marked or misfits.get(".") != misfits.get(","):
        return mark
    # Every mark has three digits after it. A table that writes three decimals would write them
    # for 200 too, so beside that, 1.202 may well be over a thousand.
    has_whole = series.time_name is not None and any(n.isdigit() and int(n) for n in numerals)
    if series.decimal is None or has_whole or "," in numerals[marked[0]]:
        raise series.bad_value(
            marked[0],
            "could have a decimal mark or a thousands mark; name the decimal mark with "
            f"{request.option('decimal', '.')} or {request.option('decimal', ',')}",
        )
    return series.decimal


def _read_suffixes(
    numbers: Array, suffixes: NDArray[np.str_], series: Series, request: Request
) -> tuple[Mapping[str, float], Unit | None]:
    """Return what each word after a number multiplies it by, and the unit of the products."""
    positive = numbers > 0  # zero is the same in any unit, and is often written without one
    words = {str(word) for word in suffixes[positive]}
    # A tool that writes 1.2 K leaves only the numbers below a thousand or so without a word.
    if words - {""} <= MULTIPLIERS.keys() and not (numbers[suffixes == ""] > 1024).any():
        return MULTIPLIERS, _unit_of_column(series, "", request)
    units = {word: unit for word in words if (unit := parse_unit(word, series.binary_bytes))}
    if len(words) == 1 and not units:
        return {}, _unit_of_column(series, words.pop(), request)
    if unknown := words - units.keys():
        row = int((positive & (suffixes == max(unknown))).argmax())
        problem = "has no known unit, and the cells differ in theirs; export plain numbers"
        raise series.bad_value(row, problem)
    if any(unit != parse_unit(word) for word, unit in units.items()):
        request.notes.append("read KB, MB and GB as powers of 1,024, as this tool writes them")
    is_rate, *others = {unit.is_rate for unit in units.values()}
    if others:
        raise ValueError("some values are rates and others are amounts; export plain numbers")
    named = series.unit if series.unit_is_sure else parse_unit(request.unit or "")
    if is_rate and request.unit:
        request.notes.append(f"ignored {request.option('unit')}: each cell has its own unit")
    if not (is_rate or named or request.counter):
        raise series.bad_value(
            int(positive.argmax()),
            f"could be an amount in each sample ({request.option('unit', 'bytes')}) "
            f"or in each second ({request.option('unit', 'bytes/s')}); say which",
        )
    bits = {word: unit.bits for word, unit in units.items()}
    return bits, Unit(1, is_rate or bool(named and named.is_rate))


def _unit_of_column(series: Series, suffix: str, request: Request) -> Unit | None:
    if suffix:
        request.notes.append(f"ignored the {suffix!r} after each number, which is no known unit")
    asked, named, option = parse_unit(request.unit or ""), series.unit, request.option("unit")
    if series.unit_is_sure:
        if asked not in (None, named):
            raise ValueError(f"this tool's unit is known, and is another; leave out {option}")
        return named
    if asked:
        if named and named != asked and (named.is_rate or series.unit_advice):
            hint = series.unit_advice or "the file names another unit"
            request.notes.append(f"used {request.unit}, although {hint}")
        return asked
    # A heading such as "bytes" is put on rates and on amounts alike. Only a counter is clear.
    if named and not suffix and named.is_rate != bool(request.counter):
        return named
    # Suggest only what the tool or the heading says. A mere example would be copied, and be wrong.
    amount = next((name for name in _AMOUNTS if parse_unit(name) == named), None)
    if series.unit_advice:
        advice = series.unit_advice
    elif amount and not request.counter:
        advice = (
            f"use {request.option('unit', f'{amount}/s')} if each value is for a second, "
            f"or {request.option('unit', amount)} if it is for its whole sample"
        )
    else:
        per = "" if request.counter else ", and whether for a second or for a whole sample"
        advice = f"look up whether the tool counts bits or bytes{per}, and say so with {option}"
    if request.on_command_line:  # the commands' prices are for Mbit/s
        raise ValueError(f"the unit is unknown; {advice}")
    kept = "are the counter's increase each second" if request.counter else "are left as they are"
    request.notes.append(f"the unit is unknown, so the values {kept}; for Mbit/s, {advice}")
    return None
