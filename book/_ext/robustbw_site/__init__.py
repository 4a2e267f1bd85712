"""The Sphinx extension that turns the notebooks into the site."""

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

from robustbw_site import cells, equations, figures, frames, freshness, launch, worksheets


def setup(app: Sphinx) -> ExtensionMetadata:
    """Register every part of the extension."""
    for part in (cells, equations, figures, frames, freshness, launch, worksheets):
        part.setup(app)
    return {"parallel_read_safe": False, "parallel_write_safe": True}
