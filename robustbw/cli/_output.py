"""Print a result, or write it so that a failure leaves no half-written file."""

import csv
import io
import json
import re
import sys
import warnings
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from robustbw._files import check_writable, real_path, write_all
from robustbw.model import TooLargeError
from robustbw.strategies.on_levels import AboveTopWarning
from robustbw.traffic import TrafficWarning
from robustbw.traffic.reading.overview import Reading

FORMAT_VERSION = 2  # goes up when a key of the JSON output is removed or changes its meaning
WORKBOOKS = (".xlsx", ".xls", ".ods")


def add_output(parser: ArgumentParser) -> None:
    """Add the flags that choose the form of the output and where it goes."""
    forms = parser.add_mutually_exclusive_group()
    for form in ("csv", "json"):
        about = f"give {form.upper()} instead of a table"
        forms.add_argument(f"--{form}", dest="form", action="store_const", const=form, help=about)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="write there; .csv or .json sets the form"
    )


def path_ending(*suffixes: str) -> Callable[[str], Path]:
    """Return a reader for a flag's file name, which must have one of these endings."""

    def read(text: str) -> Path:
        if Path(text).suffix.lower() not in suffixes:
            raise ArgumentTypeError(f"{text!r} must end in {' or '.join(suffixes)}")
        return Path(text)

    return read


def check_targets(source: Path, targets: Mapping[str, Path | None]) -> None:
    """Refuse, before any work is done, a file that cannot or must not be written."""
    taken = {"the traffic file": source}
    for flag, path in targets.items():
        if path is None:
            continue
        for owner, other in taken.items():
            if _same_file(path, other):
                raise ValueError(f"{flag} {path} would overwrite {owner}; choose another name")
        if path.suffix.lower() in WORKBOOKS:
            raise ValueError(f"{flag} {path} would not be a workbook; spreadsheets open a .csv")
        if path.exists() and not path.is_file():
            raise ValueError(f"{flag} {path} is not an ordinary file; name a file to write")
        if not real_path(path).parent.is_dir():
            raise ValueError(f"{flag} {path} is in a folder that does not exist")
        check_writable(path)
        taken[f"the file of {flag}"] = path


def _same_file(one: Path, other: Path) -> bool:
    one, other = real_path(one), real_path(other)
    return one == other or (one.exists() and other.exists() and one.samefile(other))


def with_flags(text: str, options: Namespace) -> str:
    """Write the arguments that a note or an error names in backquotes as flags."""
    flags = {f"`{name}`": f"--{name.replace('_', '-')}" for name in vars(options)}
    return re.sub(r"`\w+`", lambda name: flags.get(name[0], name[0]), text)


@contextmanager
def for_a_terminal(options: Namespace) -> Iterator[None]:
    """Let errors name flags, and hold back the warnings that are printed as notes."""
    try:
        with warnings.catch_warnings(action="ignore", category=TrafficWarning):
            warnings.simplefilter("ignore", AboveTopWarning)
            yield
    except ValueError as error:
        advice = " (see --strategy and --history)" * isinstance(error, TooLargeError)
        raise ValueError(with_flags(f"{error}{advice}", options)) from None


def deliver(
    options: Namespace,
    read: Reading,
    text: str,
    rows: Sequence[Mapping[str, object]],
    document: Mapping[str, Any],
    files: Mapping[Path, bytes],
) -> None:
    """Write the files, print the document's notes, and give the result as text, CSV or JSON."""
    form = options.form or (options.output.suffix[1:].lower() if options.output else "text")
    content = io.StringIO()
    if form == "json":
        opening = {
            "format_version": FORMAT_VERSION,
            "unit": read.weeks.unit,
            "read": read.as_json(),
        }
        print(json.dumps({**opening, **document}, indent=2, allow_nan=False), file=content)
    elif form == "csv":
        writer = csv.DictWriter(content, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    else:
        facts = (f"{label:<14}{fact}" for label, fact in read.summary())
        print(*facts, "", text, sep="\n", file=content)
    write_all({**files, options.output: content.getvalue().encode()} if options.output else files)
    for note in document["notes"]:
        print(f"note: {note}", file=sys.stderr)
    if not options.output:
        if sys.stdout is None:
            raise OSError("standard output is closed; name a file for the result with -o")
        sys.stdout.write(content.getvalue())
