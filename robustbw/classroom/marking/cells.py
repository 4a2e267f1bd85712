"""Read the cells of what was handed out and of what was handed in, and tell their kinds apart."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from nbformat import NotebookNode, v4
from nbgrader.utils import compute_checksum, is_solution

Cell = NotebookNode


class Unmarkable(Exception):
    """There is nothing that could be marked. The text says why."""


class Released(NamedTuple):
    """The notebook that students got, and what only the marker sees, by the name of the cell."""

    notebook: NotebookNode
    with_tests: Mapping[str, str]  # the source of each cell, hidden tests included
    rubrics: Mapping[str, str]


def name_of(cell: Any) -> str:
    """Return nbgrader's name for a cell, or "" if it has none."""
    return str(cell.metadata.get("nbgrader", {}).get("grade_id", ""))


def is_filled_in(cell: Cell) -> bool:
    """Say whether a cell is an answer that differs from its stub."""
    return bool(is_solution(cell) and compute_checksum(cell) != cell.metadata.nbgrader.checksum)


def squeezed(source: str) -> str:
    """Editors change line endings and trailing spaces, and that is no change of the student's."""
    return "".join(source.split())


def read_cells(path: Path) -> list[Cell]:
    """Return a student's cells, with no metadata but nbgrader's name and `said_correct`.

    Unlike nbformat, this overlooks faults in what it does not use.
    """
    makers: dict[str, Any] = {"code": v4.new_code_cell, "markdown": v4.new_markdown_cell}
    cells = []
    try:
        for saved in json.loads(path.read_bytes())["cells"]:
            cells.append(cell := makers.get(saved["cell_type"], v4.new_raw_cell)(embedded(saved)))
            cell.metadata.said_correct = "✓ Correct." in str(saved.get("outputs"))
            if name := ((saved.get("metadata") or {}).get("nbgrader") or {}).get("grade_id"):
                cell.metadata.nbgrader = {"grade_id": str(name)}
    except OSError as error:
        raise Unmarkable(f"{path.name} cannot be read: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise Unmarkable(f"{path.name} is damaged, or is not a notebook") from None
    return cells


def embedded(cell: Mapping[str, Any]) -> str:
    """Return a cell's text with its attached pictures in it, so that cells can be joined."""
    source = "".join(cell["source"])
    for name, picture in sorted((cell.get("attachments") or {}).items(), reverse=True):
        link = "|".join(map(re.escape, [name, quote(name), quote(name, safe="()")]))
        for kind, data in (picture or {}).items():
            source = re.sub(f"attachment:(?:{link})", f"data:{kind};base64,{''.join(data)}", source)
    # One attachment that nbconvert cannot find would deny Formgrader the whole page.
    return re.sub(r"""(\]\(<?|\]: |src=["']?)attachment:""", r"\1", source)


def find_notebook(files: list[Path], name: str) -> tuple[Path, list[str]]:
    """Return which of a student's files to mark as the notebook `name`, and any notes."""
    # A browser may save reserving.ipynb as reserving.ipynb.json or reserving.ipynb.txt.
    notebooks = [path for path in files if ".ipynb" in path.name.lower()]
    others = ", ".join(repr(path.as_posix()) for path in notebooks or files if path != Path(name))
    if Path(name) in notebooks:
        return Path(name), [f"{name} was marked, and not {others}"] if others else []
    if len(notebooks) == 1:
        from_site = notebooks[0].name == name.replace(".ipynb", "-answers.ipynb")
        return notebooks[0], [] if from_site else [f"{others} was marked as {name}"]
    if notebooks:
        raise Unmarkable(f"it could be any of {others}; keep one in the folder")
    raise Unmarkable(f"there is no {name}, only {others}" if files else f"there is no {name}")


def files_in(folder: Path) -> list[Path]:
    """Return the paths of a folder's files within it, but for hidden ones, such as checkpoints.

    Links to other places are left out too. An archive may hold one that leads to the solutions.
    """
    inside = (path for path in folder.rglob("*") if folder.resolve() in path.resolve().parents)
    files = sorted(path.relative_to(folder) for path in inside if path.is_file())
    return [path for path in files if not any(part.startswith(".") for part in path.parts)]
