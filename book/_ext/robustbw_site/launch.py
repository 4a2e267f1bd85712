"""Show the Binder and repository buttons only when the repository's address is known."""

import os

from sphinx.application import Sphinx
from sphinx.config import Config


def setup(app: Sphinx) -> None:
    """Settle the buttons before the theme reads its options."""
    app.connect("config-inited", _set_buttons)


def _set_buttons(_app: Sphinx, config: Config) -> None:
    options = config.html_theme_options
    if url := options.get("repository_url") or _workflow_repository():
        options.update(repository_url=url, use_repository_button=True)
    else:
        options["launch_buttons"] = {}


def _workflow_repository() -> str:
    server, name = os.environ.get("GITHUB_SERVER_URL"), os.environ.get("GITHUB_REPOSITORY")
    return f"{server}/{name}" if server and name else ""
