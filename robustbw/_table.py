"""A table that reads well both in a terminal and in a notebook."""

from collections.abc import Iterable, Sequence
from html import escape


class Table:
    """Rows of ready-formatted cells. The first column names the row.

    >>> Table(["plan", "cost"], [["flat", 120], ["tight", 95]])
    plan   cost
    flat    120
    tight    95
    """

    def __init__(
        self, header: Sequence[object], rows: Iterable[Sequence[object]], title: str = ""
    ) -> None:
        self._lines = [[str(cell) for cell in line] for line in [header, *rows]]
        self._title = title

    def __repr__(self) -> str:
        widths = [max(map(len, column)) for column in zip(*self._lines, strict=True)]
        lines = [self._title] if self._title else []
        for name, *cells in self._lines:
            padded = map(str.rjust, cells, widths[1:])
            lines.append("  ".join([name.ljust(widths[0]), *padded]).rstrip())
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        header, *rows = [[escape(cell) for cell in line] for line in self._lines]
        head = "".join(f'<th scope="col">{cell}</th>' for cell in header)
        body = "".join(
            f'<tr><th scope="row">{name}</th>{"".join(f"<td>{c}</td>" for c in cells)}</tr>'
            for name, *cells in rows
        )
        caption = f"<caption>{escape(self._title)}</caption>" if self._title else ""
        # The two "ignore" classes keep MathJax from reading a user's $...$ as mathematics.
        return (
            f'<table class="rb-table tex2jax_ignore mathjax_ignore">{caption}'
            f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
        )


class ShownAsTable:
    """A result that prints, and shows in a notebook, as its table."""

    def _table(self) -> Table:
        raise NotImplementedError

    def __repr__(self) -> str:
        return repr(self._table())

    def _repr_html_(self) -> str:
        return self._table()._repr_html_()
