"""Read and write notebook files. nbformat is optional, so it loads only when it is needed."""

from collections.abc import Iterable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from robustbw._optional import require


class Cell(NamedTuple):
    """A notebook cell. Only a chapter's download has outputs."""

    type: str
    source: str
    metadata: dict[str, Any]
    outputs: Sequence[dict[str, Any]] = ()


def markdown(source: str, **metadata: Any) -> Cell:
    """Return a Markdown cell."""
    return Cell("markdown", source, metadata)


def code(source: str, **metadata: Any) -> Cell:
    """Return a code cell."""
    return Cell("code", source, metadata)


def folded(cell: Cell) -> Cell:
    """Return a code cell that shows only its opening comment, until the reader opens it."""
    # JupyterLab and VS Code go by source_hidden. Colab goes by cellView and the mark of a title.
    title, _, rest = cell.source.partition("\n")
    source = f"# @title {title[2:]}\n{rest}" if title.startswith("# ") else cell.source
    metadata = cell.metadata | {"jupyter": {"source_hidden": True}, "cellView": "form"}
    return cell._replace(source=source, metadata=metadata)


def _nbformat() -> Any:
    require("nbformat", "teaching")
    return import_module("nbformat")


def read_notebook(path: Path) -> tuple[list[Cell], dict[str, Any]]:
    """Return a notebook's cells, without their outputs, and its metadata."""
    nbformat = _nbformat()
    try:
        notebook = nbformat.read(path, as_version=4)
        cells = [Cell(cell.cell_type, cell.source, cell.metadata) for cell in notebook.cells]
        return cells, notebook.metadata
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError):
        raise ValueError(f"{path} is not a Jupyter notebook") from None


def notebook_bytes(cells: Iterable[Cell], **metadata: Any) -> bytes:
    """Return a notebook file. The same cells give the same bytes, on any system."""
    nbformat = _nbformat()
    new_cell = {"markdown": nbformat.v4.new_markdown_cell, "code": nbformat.v4.new_code_cell}
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    notebook = nbformat.v4.new_notebook(
        metadata={"kernelspec": kernel, "language_info": {"name": "python"}, **metadata}
    )
    for number, cell in enumerate(cells, start=1):
        # Left to itself, nbformat draws each id at random.
        fields = {"id": f"cell-{number}", "metadata": cell.metadata}
        fields |= {"outputs": nbformat.from_dict(list(cell.outputs))} if cell.outputs else {}
        notebook.cells.append(new_cell[cell.type](cell.source, **fields))
    return f"{nbformat.writes(notebook)}\n".encode()
