"""Turn a chapter that the build has run into a notebook that reads and runs anywhere."""

from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from robustbw.charts.stills import STILLS
from robustbw.classroom.chapters import split_check
from robustbw.classroom.handouts.address import linked_to_site
from robustbw.classroom.handouts.install import install_cell
from robustbw.classroom.notebooks import Cell, folded, markdown
from robustbw_site.cells import WIDGET
from robustbw_site.plain_markdown import FOLD_END, fold, plain_markdown

Output = dict[str, Any]

CHECKS = "# Checks on what the text says"
EXERCISE_TAGS = {"exercise", "answer", "solution"}
HOW_TO_RUN = (
    "> You can read this notebook as it stands. To use its sliders and check your answers, run "
    "all its cells. The first installs whatever is missing, or tells you how. The numbers in the "
    "text are the book's, and do not follow your changes to the code."
)


def portable_cells(
    run: list[NotebookNode], values: dict[int, dict[str, str]], static: Path, address: str
) -> list[Cell]:
    """Return the download's cells.

    Args:
        run: The chapter's cells, with the outputs that the build gave them.
        values: What its {eval} expressions gave, in each cell.
        static: The folder of the pictures in its text.
        address: The site's address, or "" if it is not known.
    """
    cells: list[Cell] = []
    for number, cell in enumerate(run, 1):
        if "remove-cell" in _tags(cell) and cell.source.startswith("####"):  # folds a prediction
            cells.append(markdown(cell.source, **{**cell.metadata, "tags": []}))
        elif _tags(cell) & {"remove-cell", "rubric"} or _only_checks(cell, later=run[number:]):
            continue
        elif cell.cell_type == "markdown":
            text = plain_markdown(cell.source, values.get(number, {}), static, address)
            cells.append(markdown(linked_to_site(text, address)))
        elif "solution" in _tags(cell):
            _add_solution(cells, cell.source)
        elif cell.cell_type == "code":
            cells.append(_code(cell))
    start = 1 if cells[0].type == "markdown" else 0  # after the title, and before any code
    cells[start:start] = [markdown(HOW_TO_RUN), install_cell(cells, address)]
    return cells


def _tags(cell: NotebookNode) -> set[str]:
    return set(cell.metadata.get("tags", []))


def _only_checks(cell: NotebookNode, later: list[NotebookNode]) -> bool:
    """Whether a cell holds the authors' checks, and no later code could need its variables."""
    return cell.source.startswith(CHECKS) and all(
        other.cell_type != "code" or other.source.startswith(CHECKS) or _tags(other) & EXERCISE_TAGS
        for other in later
    )


def _add_solution(cells: list[Cell], source: str) -> None:
    """Put a solution's code in the fold with its words. GitHub cannot fold a code cell."""
    solution = split_check(source)[0]
    if solution.startswith("# Solution"):
        solution = solution.partition("\n")[2]
    block = f"```python\n{solution.strip()}\n```"
    if cells[-1].source.endswith(FOLD_END):
        cells[-1] = markdown(f"{cells[-1].source.removesuffix(FOLD_END)}\n\n{block}{FOLD_END}")
    else:
        cells.append(markdown(fold("Solution", block)))


def _code(cell: NotebookNode) -> Cell:
    alt = cell.metadata.get("mystnb", {}).get("image", {}).get("alt", "")
    # An answer's output is the site's answer box, which holds the right answer.
    outputs = [] if "answer" in _tags(cell) else cell.outputs
    kept = Cell("code", cell.source, {}, [new for old in outputs for new in _outputs(old, alt)])
    return folded(kept) if _tags(cell) & {"remove-input", "hide-input"} else kept


def _outputs(output: NotebookNode, alt: str) -> list[Output]:
    if output.output_type == "stream":
        return [output] if output.name == "stdout" else []
    if output.output_type == "error" or WIDGET in output.data:  # the only widgets are progress bars
        return []
    bundles = [] if output.metadata.get(STILLS) else [(output.data, output.metadata)]
    for still in output.metadata.get(STILLS, []):
        look = {"width": still["width"], "alt": alt or still["alt"]}
        picture = {"image/png": still["png"], "text/plain": look["alt"]}
        bundles.append((picture, {"image/png": look}))
        if still["note"]:
            bundles.append(({"text/plain": still["note"]}, {}))
    return [{"output_type": "display_data", "data": data, "metadata": it} for data, it in bundles]
