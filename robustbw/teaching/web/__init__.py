"""The scripts and styles that the site and the notebooks share, as text."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from robustbw._html import Html, element, script_json
from robustbw.charts.stills import STILLS, Still
from robustbw.charts.styles import building_site, chart_styles

FOLDER = Path(__file__).parent

_IMPORT = re.compile(r'^import \{[^}]*\} from "(\..+)";\n', re.MULTILINE)

_pages: list[Callable[[str], None]] = []


@contextmanager
def drawn_by(page: Callable[[str], None]) -> Iterator[None]:
    """Send markup to this function for a while. The site's own Python has no IPython."""
    _pages.append(page)
    try:
        yield
    finally:
        _pages.pop()


def without_widgets() -> bool:
    """Whether output goes into a page of the site, as that is built or as a reader runs a cell."""
    return building_site() or bool(_pages)


def show(markup: str, stills: Callable[[], Sequence[Still]] = list) -> None:
    """Display markup as the output of the running cell.

    The stills take Matplotlib, so they are drawn only if a notebook will keep them.
    """
    if _pages:
        return _pages[-1](markup)
    import IPython.display

    display: Any = IPython.display.display
    display({"text/html": markup}, metadata={STILLS: list(stills())}, raw=True)


def styles() -> str:
    """Return the style sheets of the charts and of the controls."""
    return f"{chart_styles()}\n{(FOLDER / 'controls.css').read_text('utf-8')}"


def script(name: str) -> str:
    """Join a module and all that it imports into one script.

    A page opened from a file may not load modules, and a widget has no address to load them from.
    """
    return "\n".join(_modules(FOLDER / name, {}).values())


def _modules(path: Path, found: dict[Path, str]) -> dict[Path, str]:
    if path not in found:
        source = path.read_text("utf-8")
        for imported in _IMPORT.findall(source):
            _modules((path.parent / imported).resolve(), found)
        found[path] = re.sub("^export ", "", _IMPORT.sub("", source), flags=re.MULTILINE)
    return found


def data(facts: object) -> Html:
    """Return an element that carries data to a script."""
    return element("script", {"type": "application/json"}, script_json(facts))
