"""Print a result, or write it so that a failure leaves no half-written file."""

import csv
import io
import json
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from robustbw._files import check_writable, real_path, write_all

FORMAT_VERSION = 2  # goes up when a key of the JSON output is removed or changes its meaning
WORKBOOKS = (".xlsx", ".xls", ".ods")


class Result(NamedTuple):
    """One result as text, as CSV rows and as JSON, and any other files that were asked for."""

    text: str
    rows: Sequence[Mapping[str, object]]
    document: dict[str, Any]
    files: dict[Path, bytes]


def add_flags(parser: ArgumentParser) -> None:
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
    taken = {"the traffic file": real_path(source)}
    for flag, path in targets.items():
        if path is None:
            continue
        file = real_path(path)
        for owner, other in taken.items():
            if file == other or (file.exists() and other.exists() and file.samefile(other)):
                raise ValueError(f"{flag} {path} would overwrite {owner}; choose another name")
        if path.suffix.lower() in WORKBOOKS:
            raise ValueError(f"{flag} {path} would not be a workbook; spreadsheets open a .csv")
        if path.exists() and not path.is_file():
            raise ValueError(f"{flag} {path} is not an ordinary file; name a file to write")
        if not file.parent.is_dir():
            raise ValueError(f"{flag} {path} is in a folder that does not exist")
        check_writable(path)
        taken[f"the file of {flag}"] = file


def deliver(result: Result, notes: Sequence[str], options: Namespace) -> None:
    """Write the files, then print the notes and, unless it went to a file, the result."""
    form = options.form or (options.output.suffix[1:].lower() if options.output else "text")
    content = io.StringIO()
    if form == "csv":
        writer = csv.DictWriter(content, list(result.rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(result.rows)
    elif form == "json":
        document = {"format_version": FORMAT_VERSION, **result.document, "notes": notes}
        print(json.dumps(document, indent=2, allow_nan=False), file=content)
    else:
        print(result.text, file=content)
    if not options.output and sys.stdout is None:
        raise OSError("standard output is closed; name a file for the result with -o")
    write_all(
        result.files | ({options.output: content.getvalue().encode()} if options.output else {})
    )
    for note in notes:
        print(f"note: {note}", file=sys.stderr)
    if not options.output:
        sys.stdout.write(content.getvalue())
