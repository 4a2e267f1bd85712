"""Keep what each page gave when it ran, tidy it, and report what it should not have printed."""

import re
from pathlib import Path

import nbformat
from docutils import nodes
from myst_nb.ext.eval import EvalRoleAny  # type: ignore[import-untyped]
from sphinx.application import Sphinx
from sphinx.util import logging

from robustbw_site.markup import elements, outputs

logger = logging.getLogger(__name__)

PYTHON_WARNING = re.compile(r":\d+: (\w*Warning: .*)")
PROGRESS_BAR = re.compile(r"\[\d\d:\d\d.*/s\]")
WIDGET = "application/vnd.jupyter.widget-view+json"
VALUES = "robustbw_values"  # in a page's metadata: for each cell, from 1, each expression's text
LINES_PER_CELL = 10_000  # MyST-NB numbers the lines of the first cell from here, and so on


def setup(app: Sphinx) -> None:
    """Tidy each page once it has been executed."""
    for step in (_report_warnings, _tidy_outputs, _move_notes_to_margin, _unwrap_equations):
        app.connect("doctree-read", step)
    app.add_role("eval", _KeptEval(), override=True)


class _KeptEval(EvalRoleAny):  # type: ignore[misc]
    """Keep what each {eval} gave, which the executed notebook does not, for the download."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        shown, messages = super().run()
        env = self.document.settings.env
        values = env.metadata[env.docname].setdefault(VALUES, {})
        for form in (form for node in shown for form in node.findall(nodes.container)):
            if form.get("mime_type") == "text/plain":
                values.setdefault(self.line // LINES_PER_CELL, {})[self.text] = form.astext()
        return shown, messages


def executed_cells(app: Sphinx, page: str) -> list[nbformat.NotebookNode]:
    """Return a chapter's cells with the outputs that the build gave them."""
    return read_executed(app.outdir.parent / "jupyter_execute" / f"{page}.ipynb")


def read_executed(notebook: Path) -> list[nbformat.NotebookNode]:
    """MyST-NB adds a stream's later pieces to its first, but leaves them in. Take them out."""
    cells = list(nbformat.read(notebook, 4).cells)  # type: ignore[no-untyped-call]
    for cell in (cell for cell in cells if cell.cell_type == "code"):
        streams = [output.get("name") for output in cell.outputs]
        cell.outputs = [
            output
            for at, output in enumerate(cell.outputs)
            if streams[at] is None or streams[at] not in streams[:at]
        ]
    return cells


def _report_warnings(app: Sphinx, doctree: nodes.document) -> None:
    if Path(doctree["source"]).suffix != ".ipynb":
        return
    # The page has already lost its stderr, but the executed copy of the notebook keeps it.
    for number, cell in enumerate(executed_cells(app, app.env.docname), 1):
        if cell["cell_type"] == "code" and "remove-cell" in cell["metadata"].get("tags", []):
            # Such a cell runs only if a later one is shown, and then too late for the prose.
            message = "cell %d may never run: tag it remove-input, not remove-cell"
            logger.warning(message, number, location=app.env.docname)
        streams = [out for out in cell.get("outputs", []) if out.get("name") == "stderr"]
        stderr = "".join(stream["text"] for stream in streams)
        for message in PYTHON_WARNING.findall(stderr):
            logger.warning("cell %d gave a %s", number, message, location=app.env.docname)


def _tidy_outputs(app: Sphinx, doctree: nodes.document) -> None:
    for bundle in elements(doctree, "mime_bundle"):
        if any(form.get("mime_type") == WIDGET for form in bundle.findall(nodes.container)):
            if not PROGRESS_BAR.search(bundle.astext()):
                logger.warning("a widget cannot work on the site: use @sliders", location=bundle)
            bundle.parent.remove(bundle)
    # A page whose kernel made any widget would hold its state, and fetch scripts from another
    # host. MyST-NB has no setting against the first, so requirements.txt pins it.
    getattr(app.env, "nb_metadata", {}).get(app.env.docname, {}).pop("js_files", None)
    # A cell whose input is removed, and which printed nothing, has run and leaves no trace.
    for kind in ("cell_code_output", "cell_code"):
        for element in elements(doctree, kind):
            if not element.children:
                element.parent.remove(element)
    # In dark mode the theme puts HTML output on a light card. Ours follows the page's colours.
    for html in outputs(doctree, "rb-"):
        html["classes"] = []
    for html in outputs(doctree, "rb-table"):
        # The theme makes such a box scroll, and gives it a tab stop when it does.
        html["classes"] = ["pst-scrollable-table-container"]


def _move_notes_to_margin(_app: Sphinx, doctree: nodes.document) -> None:
    # The chapters cannot use the theme's {margin}, which JupyterLab draws over the next paragraph.
    for note in list(doctree.findall(nodes.admonition)):
        if "margin" in note["classes"]:
            note.replace_self(nodes.sidebar("", *note.children))


def _unwrap_equations(_app: Sphinx, doctree: nodes.document) -> None:
    # Sphinx wraps anything with a line break in a split environment, where MathJax allows
    # neither \tag nor the equation* that stops JupyterLab from adding a number of its own.
    for equation in doctree.findall(nodes.math_block):
        latex = equation.astext().strip()
        if latex.startswith(r"\begin{equation"):
            equation["nowrap"] = True
        elif r"\tag" in latex and not equation.get("nowrap"):
            equation[:] = [nodes.Text(rf"\[{latex}\]")]
            equation["nowrap"] = True
