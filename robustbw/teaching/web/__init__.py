"""The scripts and styles that the site and the notebooks share, as text."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from robustbw.charts.stills import STILLS, Still
from robustbw.charts.styles import chart_styles

FOLDER = Path(__file__).parent

_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(.+)";\n', re.MULTILINE)


def show(output: object, stills: Sequence[Still] = ()) -> None:
    """Display a widget, or markup and its stills, as the output of the running cell."""
    import IPython.display

    display: Any = IPython.display.display
    if isinstance(output, str):
        display({"text/html": output}, metadata={STILLS: list(stills)}, raw=True)
    else:
        display(output)


def styles() -> str:
    """Return the style sheets of the charts and of the controls."""
    return f"{chart_styles()}\n{(FOLDER / 'controls.css').read_text('utf-8')}"


def script(name: str) -> str:
    """Join a module and all that it imports into one script.

    A page opened from a file may not load modules, and a widget has no address to load them from.
    """
    return "\n".join(_modules(name, {}).values())


def _modules(name: str, found: dict[str, str]) -> dict[str, str]:
    if name not in found:
        source = (FOLDER / name).read_text("utf-8")
        for imported in _IMPORT.findall(source):
            _modules(imported, found)
        found[name] = re.sub("^export ", "", _IMPORT.sub("", source), flags=re.MULTILINE)
    return found


def data(facts: object) -> str:
    """Return an element that carries data to a script."""
    # Of all that JSON can hold, only these could end the element early or keep it from ending.
    text = re.sub(
        r"<(?=!--|/?script)", r"\\u003c", json.dumps(facts, separators=(",", ":")), flags=re.I
    )
    return f'<script type="application/json">{text}</script>'
