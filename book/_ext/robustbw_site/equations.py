"""Pass displayed equations to MathJax as their authors wrote them."""

from docutils import nodes
from sphinx.application import Sphinx


def setup(app: Sphinx) -> None:
    """Mend the equations of each page once it has been read."""
    app.connect("doctree-read", _unwrap)


def _unwrap(_app: Sphinx, doctree: nodes.document) -> None:
    # Sphinx wraps anything with a line break in a split environment, where MathJax allows
    # neither \tag nor the equation* that stops JupyterLab from adding a number of its own.
    for equation in doctree.findall(nodes.math_block):
        latex = equation.astext().strip()
        if latex.startswith(r"\begin{equation"):
            equation["nowrap"] = True
        elif r"\tag" in latex and not equation.get("nowrap"):
            equation[:] = [nodes.Text(rf"\[{latex}\]")]
            equation["nowrap"] = True
