"""Make a student's notebook fit for Formgrader, which runs any script in it with your rights."""

import re
from html import unescape
from pathlib import Path
from urllib.parse import unquote

from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode, v4

from robustbw.classroom.marking.cells import Released, name_of

_INERT_OUTPUTS = {"text/plain", "image/png", "image/jpeg"}
_INERT_TAG = re.compile(
    r"</?(?:[abipsu]|br|hr|em|strong|del|su[bp]|code|pre|div|span|img|blockquote|[ou]l|li|d[ltd]"
    r"|h[1-6]|table|thead|tbody|t[rhd])"
    r"""(?:\s+(?:src|alt|title|width|height|class|id|start|style|href(?==.(?:http|#)))"""
    r"""=(?:"[^"<>]*"|'[^'<>]*'|[\w%]+))*\s*/?>"""
)
_EMBEDDED_PICTURE = re.compile(r'width="(\d{1,4})"[^<>]* src="data:image/png;base64,([\w+/=]+)"')
_LINKED_PICTURE = re.compile(r"""<img\b[^>]*?\bsrc=["'](?!data:|https?:)([^"']+)""")


def sanitise(notebook: NotebookNode, released: Released, files: list[Path]) -> list[str]:
    """Leave only text and pictures of the student's. Say which pictures are not among `files`."""
    notes, ours = [], {*released.rubrics.values(), *(one.source for one in released.notebook.cells)}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [inert for output in cell.outputs for inert in _inert(output)]
        if cell.cell_type == "code" or cell.source in ours:
            continue
        which = f"the cell {name_of(cell)}" if name_of(cell) else "a cell in words"
        try:
            html = str(MarkdownWithMath(IPythonRenderer(escape=False)).render(cell.source))
        except Exception:
            html = "<"
        linked = [unquote(unescape(link)) for link in _LINKED_PICTURE.findall(html)]
        notes += [f"{which} lacks its picture {one!r}" for one in linked if Path(one) not in files]
        if cell.cell_type == "raw" or "<" in _INERT_TAG.sub("", html):
            fence = "~" * (3 + cell.source.count("~"))
            cell.update(cell_type="markdown", source=f"{fence}\n{cell.source}\n{fence}")
            notes.append(f"{which} cannot be typeset, and is shown as it was typed")
    return notes


def _inert(output: NotebookNode) -> list[NotebookNode]:
    if "data" not in output:
        return [output]
    # A chart or a slider is HTML with a script, but it holds a picture of each figure too.
    if pictures := _EMBEDDED_PICTURE.findall(output.data.get("text/html", "")):
        return [
            v4.new_output("display_data", {"image/png": png}, metadata={"width": int(width)})
            for width, png in pictures
        ]
    output.data = {kind: output.data[kind] for kind in _INERT_OUTPUTS & output.data.keys()}
    output.metadata = {}
    return [output] if any(output.data.values()) else []
