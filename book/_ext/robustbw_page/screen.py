"""Carry what a program prints and draws to the page. Only the package's figures go as markup."""

import time
from collections.abc import Callable
from io import TextIOBase
from pprint import pformat
from typing import Any

from robustbw.charts import Chart
from robustbw.teaching.checks.errors import EndlessOutput, Printed

Send = Callable[[str, str], None]
"""Takes a kind of message and its text. ``web/page/output.js`` lists the kinds."""

ROOM = 10_000  # characters
MOST_FIGURES = 20


class Screen(Printed):
    """The standard output of a run. What does not fit is left out, with a note."""

    def __init__(self, send: Send) -> None:
        super().__init__(ROOM)
        self.send, self.figures = send, 0

    def write(self, text: str) -> int:
        if (left := self.room - self.count) >= 0 and text:
            self.send("text", text[:left])
            if len(text) > left:
                self.send("note", f"Only the first {self.room:,} characters are shown.")
        return super().write(text)

    def draw(self, markup: str) -> None:
        """Show a table, a chart, or sliders."""
        self.figures += 1
        if self.figures > MOST_FIGURES:
            raise EndlessOutput
        self.send("markup", markup)

    def display(self, value: Any) -> None:
        """Show a value as a notebook would."""
        if isinstance(value, Chart):
            self.draw(value._markup())
        elif type(value).__module__.startswith("robustbw.") and hasattr(value, "_repr_html_"):
            self.draw(value._repr_html_())
        elif value is not None:
            is_long = type(value) in (dict, list, tuple) and 79 < len(repr(value)) < ROOM
            text = pformat(value, compact=True, sort_dicts=False) if is_long else repr(value)
            self.write(f"{text[: ROOM + 1]}\n")


class Aside(TextIOBase):
    """The standard error of a run. A progress bar redraws its line, so it goes to the status."""

    def __init__(self, screen: Screen) -> None:
        self.screen, self.last_said = screen, 0.0

    def write(self, text: str) -> int:
        if not text.startswith("\r"):
            self.screen.write(text)
        elif time.monotonic() > self.last_said + 0.5:  # any more often would swamp the page
            self.screen.send("status", f"Running… {text.strip()[:100]}")
            self.last_said = time.monotonic()
        return len(text)
