"""Make sure that a student's work can be shown, and safely, and say which pictures are missing.

One picture that nbconvert cannot find is enough to deny Formgrader and the feedback a whole page.
"""

import hashlib
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode

from robustbw.classroom.marking.handed_in import Written, files_in, squeezed
from robustbw.classroom.marking.released import Released, name_of

_ATTACHED = re.compile(
    r"""(?P<tag><img\b[^<>]*?\bsrc=["']?)attachment:(?P<in_tag>[^"'>]+?)(?=["'>]|\s+\w+=)"""
    r"|(?<=\]\()<?attachment:(?P<in_link>(?:[^()<>\"\n]|\([^()\n]*\))+?)>?(?=\)|\s+\")"
    r"|(?<=\]: )attachment:(?P<in_definition>\S+)"
)
_LINKED = re.compile(
    r"!\[[^\]\n]*\]\((?![ <]*(?:attachment|data|https?):)<?([^()<>\"\n]+?)>?(?:\)|\s+\")"
)
_INERT = {"text/plain", "image/png", "image/jpeg"}
_HARMLESS_TAG = re.compile(
    r"</?(?:[abipsu]|br|hr|em|strong|del|su[bp]|code|pre|div|span|img|blockquote|[ou]l|li|d[ltd]"
    r"|h[1-6]|table|thead|tbody|t[rhd])"
    r"""(?:\s+(?:src|alt|title|width|height|class|id|start|style|href(?==.(?:http|#)))"""
    r"""=(?:"[^"<>]*"|'[^'<>]*'|[\w%]+))*\s*/?>"""
)


def with_pictures(
    written: list[Written], folder: Path, released: Released
) -> tuple[list[Written], list[str]]:
    """Return cells that can all be shown, and notes. `folder` holds the student's files."""
    cells, notes, at_hand = [], [], files_in(folder)
    ours = {squeezed(cell.source) for cell in released.cells}
    in_words = {name_of(cell) for cell in released.cells if cell.type == "markdown"} - {""}
    for cell in written:
        if (cell.type == "markdown" or cell.name in in_words) and squeezed(cell.source) not in ours:
            files = [
                name
                for name in _LINKED.findall(cell.source)
                if folder / unquote(name) not in at_hand
            ]
            cell, attachments = _attached(cell)
            which = f"the cell {cell.name}" if cell.name else "a cell in words"
            notes += [f"{which} lacks its picture {name!r}" for name in attachments + files]
        cells.append(cell)
    return cells, notes


def _attached(cell: Written) -> tuple[Written, list[str]]:
    """Name each picture after its content, so that no two clash when cells are joined."""
    own = {unquote(name): _sound(picture) for name, picture in cell.attachments.items()}
    kept, missing = {}, []

    def replace(link: re.Match[str]) -> str:
        name = unquote(link["in_tag"] or link["in_link"] or link["in_definition"])
        if not (picture := own.get(name)):
            missing.append(name)
            return f"{link['tag'] or ''}missing-picture"
        kind, data = next(iter(picture.items()))
        if link["tag"]:  # nbconvert looks for attachments only in Markdown's own links
            return f"{link['tag']}data:{kind};base64,{data}"
        digest = hashlib.sha256(data.encode(errors="replace")).hexdigest()[:16]
        kept[digest] = picture
        return f"attachment:{digest}"

    return cell._replace(source=_ATTACHED.sub(replace, cell.source), attachments=kept), missing


def _sound(picture: Any) -> dict[str, str]:
    try:
        return {kind: "".join(data) for kind, data in picture.items() if data}
    except (AttributeError, TypeError):
        return {}


def make_safe(notebook: NotebookNode, released: Released) -> list[str]:
    """Leave nothing of the student's that could act as a script in the marker's browser."""
    notes, ours = [], {*released.rubrics.values(), *(cell.source for cell in released.cells)}
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if "data" in output:
                output.data = {kind: output.data[kind] for kind in _INERT & output.data.keys()}
                output.metadata = {}
        if cell.cell_type == "markdown" and cell.source not in ours and not _is_plain(cell):
            cell.source = verbatim(cell.source)
            which = f"the cell {name_of(cell)}" if name_of(cell) else "a cell in words"
            notes.append(f"{which} cannot be typeset, and is shown as it was typed")
    return notes


def verbatim(text: str) -> str:
    """Return Markdown that shows a text as it was typed."""
    fence = "~" * (3 + text.count("~"))
    return f"{fence}\n{text}\n{fence}"


def _is_plain(cell: NotebookNode) -> bool:
    renderer = IPythonRenderer(escape=False, attachments=cell.get("attachments"))
    try:
        html = str(MarkdownWithMath(renderer=renderer).render(cell.source))
    except Exception:
        return False
    return "<" not in _HARMLESS_TAG.sub("", html)
