"""Work out the addresses of the repository and the site, and show the buttons that need them."""

import os
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

from robustbw.classroom.handouts.address import site_address
from robustbw_site.downloads import WORKSHEETS
from robustbw_site.markup import header_menu

GITHUB = "https://github.com"
# Colab opens a notebook from GitHub, but not from a site. The chapters in the repository are
# MyST with no outputs, so .github/publish-notebooks.sh pushes the downloads to this branch.
COLAB = "https://colab.research.google.com/github/{repository}/blob/built-notebooks/{path}"


def setup(app: Sphinx) -> None:
    """Settle the addresses before the theme reads its options."""
    app.connect("config-inited", _set_addresses)
    app.connect("html-page-context", _add_colab, priority=600)


def _set_addresses(_app: Sphinx, config: Config) -> None:
    """Take what _config.yml leaves empty from the environment of GitHub's workflow."""
    server, name = os.environ.get("GITHUB_SERVER_URL"), os.environ.get("GITHUB_REPOSITORY")
    repository, site = f"{server}/{name}" if server and name else "", ""
    options = config.html_theme_options
    if url := options.get("repository_url") or repository:
        options.update(repository_url=url, use_repository_button=True)
    else:
        options["launch_buttons"] = {}
    owner, _, name = _on_github(repository).partition("/")
    if name:  # GitHub Pages puts the site here, and redirects from there to a custom domain
        host = f"{owner.lower()}.github.io"
        site = f"https://{host}/" if name.lower() == host else f"https://{host}/{name}/"
    try:
        config.html_baseurl = site_address(config.html_baseurl or site)
    except ValueError as error:
        raise ConfigError(f"html.baseurl in _config.yml: {error}") from None


def _on_github(url: str) -> str:
    """Return "owner/name", or "" for a repository that is elsewhere."""
    return url.removeprefix(GITHUB).strip("/") if url.startswith(f"{GITHUB}/") else ""


def _add_colab(app: Sphinx, page: str, _template: str, context: dict[str, Any], _: Any) -> None:
    repository = _on_github(app.config.html_theme_options.get("repository_url") or "")
    name = f"{Path(page).name}.ipynb"
    notebooks = {"Colab": f"book/{name}"}
    if (app.outdir / WORKSHEETS / name).exists():
        notebooks["Worksheet on Colab"] = f"{WORKSHEETS}/{name}"
    for text, path in notebooks.items() if repository else []:
        header_menu(context, "launch-buttons").append(
            {
                "type": "link",
                "url": COLAB.format(repository=repository, path=path),
                "text": text,
                "tooltip": "Launch on Colab",
                "icon": "_static/images/logo_colab.png",
            }
        )
