"""Find a student's notebook, whatever it is called, and read what they wrote in it."""

import json
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple


class Unmarkable(Exception):
    """There is nothing that could be marked. The text says why."""


class Written(NamedTuple):
    """A cell of a student's notebook.

    `name` is nbgrader's, or "" for a cell that they added. `said_correct` tells whether the saved
    output has the verdict of `check` on a right answer.
    """

    name: str
    type: str
    source: str
    attachments: dict[str, Any]
    said_correct: bool = False


def find_notebook(folder: Path, name: str, others: Collection[str]) -> tuple[Path, list[str]]:
    """Return the file to mark as `name`, and any notes. `others` names its fellow notebooks."""
    files = [path for path in files_in(folder) if path.name not in others]
    # A browser may save reserving.ipynb as reserving.ipynb.json or reserving.ipynb.txt.
    notebooks = [path for path in files if ".ipynb" in path.name.lower()]
    if folder / name in notebooks:
        notebooks.remove(folder / name)
        unread = f"{name} was marked, and not {_listed(notebooks, folder)}"
        return folder / name, [unread] if notebooks else []
    if len(notebooks) == 1:
        from_site = notebooks[0].name == name.replace(".ipynb", "-answers.ipynb")
        renamed = f"{_listed(notebooks, folder)} was marked as {name}"
        return notebooks[0], [] if from_site else [renamed]
    if notebooks:
        raise Unmarkable(f"it could be any of {_listed(notebooks, folder)}; keep one in the folder")
    if files:
        raise Unmarkable(f"there is no {name}, only {_listed(files, folder)}")
    raise Unmarkable(f"there is no {name}")


def read_cells(path: Path) -> list[Written]:
    """Return a notebook's cells. Unlike nbformat, this overlooks faults in what it does not use."""
    try:
        return [_written(cell) for cell in json.loads(path.read_bytes())["cells"]]
    except OSError as error:
        raise Unmarkable(f"{path.name} cannot be read: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise Unmarkable(f"{path.name} is damaged, or is not a notebook") from None


def _written(cell: dict[str, Any]) -> Written:
    metadata = cell.get("metadata") or {}
    return Written(
        name=str((metadata.get("nbgrader") or {}).get("grade_id", "")),
        type=cell["cell_type"],
        source="".join(cell["source"]),
        attachments=dict(cell.get("attachments") or {}),
        said_correct="✓ Correct." in str(cell.get("outputs")),
    )


def squeezed(source: str) -> str:
    """Editors change line endings and trailing spaces, and that is no change of the student's."""
    return "".join(source.split())


def files_in(folder: Path) -> list[Path]:
    """Return a folder's files, but for hidden ones, such as Jupyter's checkpoints.

    Links to other places are left out too. An archive may hold one that leads to the solutions.
    """
    return [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and path.resolve().is_relative_to(folder.resolve())
        and not any(part.startswith(".") for part in path.relative_to(folder).parts)
    ]


def _listed(paths: list[Path], folder: Path) -> str:
    return ", ".join(repr(path.relative_to(folder).as_posix()) for path in paths)
