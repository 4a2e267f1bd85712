"""The traffic file of `plan` and `backtest`, and the options for reading it."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import fields
from pathlib import Path

from robustbw.cli._prices import number
from robustbw.traffic import reading
from robustbw.traffic.reading.overview import Reading
from robustbw.traffic.reading.request import MAX_GAP, Request


def add_flags(parser: ArgumentParser) -> None:
    """Add the traffic file, and a flag for each option of `read_weeks`."""
    parser.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help="past traffic: CSV, xlsx, or a monitoring tool's export",
    )
    group = parser.add_argument_group("reading the file")
    add = group.add_argument
    which = group.add_mutually_exclusive_group().add_argument
    which("--column", metavar="NAME", help="the traffic column or series, if there are several")
    which(
        "--larger-of",
        nargs=2,
        metavar=("IN", "OUT"),
        help="two columns or series, of which each half hour takes the larger",
    )
    add("--time-column", metavar="NAME", help="the column with the stamps, if there are several")
    add(
        "--exclude",
        action="append",
        default=[],
        metavar="DATES",
        help="leave out the weeks of these days, as in 2024-05-01,2024-12-23..2025-01-05",
    )
    add("--unit", help="such as bit/s or kB/s, or bytes for an amount in each sample")
    add("--timezone", metavar="ZONE", help="whose clock the weeks follow, such as Europe/London")
    add("--stamp-timezone", metavar="ZONE", help="the zone of the stamps, if it is another")
    add("--stamp", choices=["start", "end"], help="which end of its interval a stamp marks")
    add(
        "--summary",
        choices=["mean", "peak"],
        default="mean",
        help="peak, to plan and bill as if each half hour were at its highest sample throughout",
    )
    pairs = {
        "day_first": {"--day-first": "01/02 is 1 February", "--month-first": "01/02 is 2 January"},
        "counter": {"--counter": "the values are a running total", "--no-counter": "they are not"},
    }
    for name, flags in pairs.items():
        either = group.add_mutually_exclusive_group()
        for (flag, meaning), value in zip(flags.items(), (True, False), strict=True):
            either.add_argument(flag, dest=name, action="store_const", const=value, help=meaning)
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add(
        "--max-gap",
        type=number,
        default=MAX_GAP,
        metavar="HOURS",
        help="the longest gap to fill (default: %(default)s)",
    )
    add(
        "--gaps",
        choices=["fill", "zero"],
        help="zero, if a missing sample means no traffic and an idle week is real (default: fill)",
    )
    about = "the speed of the link; a faster sample is a fault, and is left out"
    add("--max-rate", type=number, metavar="MBIT/S", help=about)
    add("--sheet", metavar="NAME", help="the sheet, if a workbook has traffic on several")
    add("--encoding", metavar="NAME", help="such as cp1250, if names come out garbled")


def week_count(text: str) -> int:
    """Read a flag's number of weeks."""
    if not (text.isdecimal() and int(text) >= 1):
        raise ArgumentTypeError(f"{text!r} must be a whole number, at least 1")
    return int(text)


def read_file(options: Namespace) -> tuple[Reading, list[str]]:
    """Return the traffic, and the reader's notes."""
    given = {f.name: getattr(options, f.name) for f in fields(Request) if f.name in options}
    request = Request(**given, on_command_line=True)
    try:
        return reading.read(options.file, request), request.notes
    except OSError as error:
        raise OSError(f"cannot read {options.file}: {error.strerror}") from None
