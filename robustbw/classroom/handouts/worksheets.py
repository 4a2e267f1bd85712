"""Worksheets: each chapter's exercises in a notebook of their own, without the solutions."""

import hashlib
from pathlib import Path

from robustbw._files import write_all
from robustbw.classroom.chapters import Chapter, read_chapters
from robustbw.classroom.handouts.address import linked_to_site, site_address
from robustbw.classroom.handouts.directions import WORKSHEET, YOUR_ANSWER
from robustbw.classroom.handouts.install import install_cell
from robustbw.classroom.notebooks import Cell, code, markdown, notebook_bytes, read_notebook


def write_worksheets(book_folder: Path, target_folder: Path, *, address: str = "") -> list[Path]:
    """Write a worksheet for each chapter that has exercises, under the chapter's file name.

    An earlier worksheet is replaced, unless someone has written in it.

    Args:
        book_folder: The folder with the chapters.
        target_folder: Where the worksheets go. It is made if need be.
        address: The book's site. A worksheet's first cell installs robustbw from there if it is
            missing. With no address, it asks the student for the wheel.

    Returns:
        The worksheets, in the order of their names.

    Raises:
        ValueError: An exercise is malformed or holds MyST, or the address is not that of a
            site. Nothing is written.
        FileExistsError: A worksheet would replace someone's work. Nothing is written.
    """
    target_folder, address = Path(target_folder), site_address(address)
    worksheets = {
        target_folder / f"{chapter.stem}.ipynb": _cells(chapter, address)
        for chapter in read_chapters(Path(book_folder))
    }
    for path in worksheets:
        cells, metadata = read_notebook(path) if path.exists() else ([], None)
        if metadata is not None and metadata.get("robustbw") != _fingerprint(cells):
            raise FileExistsError(
                f"{path} holds work that a new worksheet would replace; "
                "move it, or choose another folder"
            )
    target_folder.mkdir(parents=True, exist_ok=True)
    write_all(
        {
            path: notebook_bytes(cells, robustbw=_fingerprint(cells))
            for path, cells in worksheets.items()
        }
    )
    return list(worksheets)


def _cells(chapter: Chapter, address: str) -> list[Cell]:
    cells = [markdown("## Setup"), *map(code, chapter.setup)] if chapter.setup else []
    cells.append(markdown("## Exercises"))
    for exercise in chapter.exercises:
        for part in exercise.parts:
            source = part.source if part.type == "code" else linked_to_site(part.source, address)
            cells.append(Cell(part.type, source, {}))
        if not exercise.checked:
            cells.append(markdown(YOUR_ANSWER))
    header = markdown(f"# Worksheet: {chapter.title}\n\n{WORKSHEET}")
    return [header, install_cell(cells, address), *cells]


def _fingerprint(cells: list[Cell]) -> dict[str, str]:
    """By this, a later run can tell that nobody has written in a worksheet."""
    text = "\0".join(cell.source for cell in cells)
    return {"worksheet": hashlib.sha256(text.encode()).hexdigest()[:16]}
