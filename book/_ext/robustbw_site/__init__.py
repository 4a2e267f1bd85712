"""The Sphinx extension that turns the notebooks into the site."""

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

from robustbw_site import (
    assets,
    cells,
    downloads,
    exercises,
    figures,
    formats,
    freshness,
    index,
    kernels,
    keys,
    launch,
    live,
    predictions,
    search,
    slides,
)


def setup(app: Sphinx) -> ExtensionMetadata:
    """Register every part of the extension."""
    for part in (assets, downloads, kernels, freshness, launch):  # the build
        part.setup(app)
    for part in (cells, figures, exercises, live, predictions):  # each page
        part.setup(app)
    for part in (index, search, keys):  # each page, as it is written
        part.setup(app)
    for part in (slides, formats):  # each page, once it is HTML
        part.setup(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
