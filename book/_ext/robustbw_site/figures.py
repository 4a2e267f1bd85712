"""Join each picture to its caption: the paragraph in italics that follows its cell."""

from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform
from sphinx.util import logging

from robustbw_site.markup import elements, outputs, set_attribute

logger = logging.getLogger(__name__)

DRAWN = ["rb-chart", "rb-sliders", "rb-game"]


def setup(app: Sphinx) -> None:
    """Make figures while each page is read."""
    app.add_transform(_MakeFigures)


class _MakeFigures(SphinxTransform):
    default_priority = 205  # just before Sphinx picks out the figures to number

    def apply(self, **_options: Any) -> None:
        for cell in elements(self.document, "cell_code"):
            pictures = [
                output
                for output in elements(cell, "mime_bundle")
                if outputs(output, *DRAWN) or any(output.findall(nodes.image))
            ]
            if pictures:
                _set_alt_text(cell)
                _make_figure(cell, pictures)


def _set_alt_text(cell: nodes.Element) -> None:
    """A still figure takes the author's description. One that moves must describe itself."""
    alt = cell["cell_metadata"].get("mystnb", {}).get("image", {}).get("alt", "").strip()
    charts = outputs(cell, "rb-chart")
    for chart in charts:
        set_attribute(chart, "aria-label", alt)
    if not alt and (charts or any(cell.findall(nodes.image))):
        logger.warning(
            "the figure in cell %d has no alt text: set mystnb.image.alt in the cell's metadata",
            cell["cell_index"] + 1,
            location=cell,
        )


def _make_figure(cell: nodes.Element, pictures: list[nodes.container]) -> None:
    figure = nodes.figure(classes=["rb-figure"])
    siblings = pictures[0].parent
    siblings.insert(siblings.index(pictures[-1]), figure)
    for picture in pictures:
        siblings.remove(picture)
        figure.append(picture)
    if caption := _take_caption(cell):
        figure.append(caption)
    elif cell.get("hide_mode") != "all":  # in a notebook, a solution's caption would give it away
        logger.warning(
            "the figure in cell %d has no caption: begin the next cell with a paragraph in italics",
            cell["cell_index"] + 1,
            location=cell,
        )


def _take_caption(cell: nodes.Element) -> nodes.caption | None:
    paragraph = cell.next_node(descend=False, siblings=True)
    if not isinstance(paragraph, nodes.paragraph):
        return None
    parts = [part for part in paragraph.children if part.astext().strip()]
    if len(parts) != 1 or not isinstance(parts[0], nodes.emphasis):
        return None
    paragraph.parent.remove(paragraph)
    caption = nodes.caption("", "", *parts[0].children)
    caption.source, caption.line = paragraph.source, paragraph.line
    return caption
