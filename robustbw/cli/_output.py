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

FORMAT_VERSION = 1  # goes up when a key of the JSON output is removed or changes its meaning
WORKBOOKS = (".xlsx", ".xls", ".ods")


class Report(NamedTuple):
    """One result in its three forms. No text from the user's file goes into the rows."""

    text: str
    rows: Sequence[Mapping[str, object]]
    document: Mapping[str, Any]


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


def deliver(
    report: Report,
    notes: Sequence[str],
    options: Namespace,
    files: Mapping[Path, bytes],
    summary: Sequence[tuple[str, str]],
) -> None:
    """Write the files, then print the notes and, unless it went to a file, the report."""
    form = options.form or (options.output.suffix[1:].lower() if options.output else "text")
    opening = "".join(f"{label:<14}{text}\n" for label, text in summary)
    content = _render(report._replace(text=f"{opening}\n{report.text}".lstrip("\n")), notes, form)
    write_all({**files, options.output: content.encode()} if options.output else files)
    for note in notes:
        print(f"note: {note}", file=sys.stderr)
    if options.output:
        return
    if sys.stdout is None:
        raise OSError("standard output is closed; name a file for the result with -o")
    sys.stdout.write(content)


def as_json(document: Mapping[str, Any]) -> str:
    """Write a command's result as JSON, headed by the version of its format."""
    return json.dumps({"format_version": FORMAT_VERSION, **document}, indent=2, allow_nan=False)


def _render(report: Report, notes: Sequence[str], form: str) -> str:
    if form == "json":
        return as_json({**report.document, "notes": notes}) + "\n"
    if form == "csv":
        text = io.StringIO()
        writer = csv.DictWriter(text, list(report.rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(report.rows)
        return text.getvalue()
    return report.text + "\n"
