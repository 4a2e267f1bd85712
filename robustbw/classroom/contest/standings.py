"""The result of a tournament. Names and messages come from students, so they are kept as text."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from robustbw._table import ShownAsTable, Table
from robustbw.classroom.printable import one_line, plain
from robustbw.classroom.spreadsheet import as_text, csv_bytes
from robustbw.paper import Results

_MEASURES = ("average_cost", "average_deviation", "max_deviation", "coverage")
_STYLES = (",.0f", ".2%", ".2%", ".0%")


@dataclass(frozen=True, repr=False)
class Standings(ShownAsTable):
    """How the entries fared beside the paper's strategies. `tournament` returns one.

    Attributes:
        title: What was scored, and how.
        results: The figures of each strategy that was scored, by name. ``results.ranks`` has
            the order, and ``results.lead(first, second)`` says whether a gap is more than noise.
        messages: What to say about each entry that failed, printed or is in doubt, by name.
    """

    title: str
    results: Results
    messages: Mapping[str, str]

    def write_csv(self, path: Path) -> None:
        """Write a row for each strategy, failed entries last, to a file that must be new."""
        rows: list[list[object]] = [["name", "rank", *_MEASURES, "message"]]
        ranks = self.results.ranks
        for name in {**ranks, **self.messages}:
            figures = [getattr(self.results.get(name), measure, "") for measure in _MEASURES]
            message = as_text(one_line(self.messages.get(name, "")))
            rows.append([as_text(plain(name)), ranks.get(name, ""), *figures, message])
        with Path(path).open("xb") as file:
            file.write(csv_bytes(rows))

    def __repr__(self) -> str:
        notes = [": ".join(note) for note in self._notes()]
        return "\n".join([repr(self._table()), *([""] if notes else []), *notes])

    def _repr_html_(self) -> str:
        notes = Table(["entry", "message"], self._notes())._repr_html_() if self.messages else ""
        return self._table()._repr_html_() + notes

    def _table(self) -> Table:
        rows = []
        for name, place in self.results.ranks.items():
            figures = map(format, (getattr(self.results[name], m) for m in _MEASURES), _STYLES)
            rows.append([plain(name), place, *figures])
        header = ["strategy", "rank", "av. cost", "av. dev", "max. dev", "coverage"]
        return Table(header, rows, self.title)

    def _notes(self) -> list[list[str]]:
        opening = {True: "scored, but", False: "not scored:"}
        return [
            [plain(name), f"{opening[name in self.results]} {one_line(message)}"]
            for name, message in self.messages.items()
        ]
