"""The Sphinx extension that turns the notebooks into the site."""

from importlib import import_module

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

PARTS = [
    *("assets", "downloads", "kernels", "freshness", "launch"),  # the build
    *("cells", "figures", "exercises", "live", "predictions"),  # each page
    *("index", "search", "keys"),  # each page, as it is written
    *("slides", "formats"),  # each page, once it is HTML
]


def setup(app: Sphinx) -> ExtensionMetadata:
    """Register every part of the extension."""
    for part in PARTS:
        import_module(f"robustbw_site.{part}").setup(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
