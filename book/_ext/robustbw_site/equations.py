"""Let an equation of several lines carry the paper's number."""

from docutils import nodes
from sphinx.application import Sphinx


def setup(app: Sphinx) -> None:
    """Mend the equations of each page once it has been read."""
    app.connect("doctree-read", _unwrap_tagged)


def _unwrap_tagged(_app: Sphinx, doctree: nodes.document) -> None:
    # Sphinx wraps anything with a line break in a split environment, where \tag is an error.
    for equation in doctree.findall(nodes.math_block):
        if r"\tag" in equation.astext() and not equation.get("nowrap"):
            equation[:] = [nodes.Text(rf"\[{equation.astext()}\]")]
            equation["nowrap"] = True
