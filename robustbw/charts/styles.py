"""The charts' style sheet, and whether a page already has it."""

import os
from functools import cache
from pathlib import Path

from robustbw.charts.palette import COLOURS

SITE_VARIABLE = "ROBUSTBW_BUILDING_SITE"
"""The environment variable by which the site's build tells a kernel that no reader is there."""

# How the site, JupyterLab, VS Code and Colab say that they are in dark mode.
DARK_PAGES = (
    'html[data-theme="dark"],body[data-jp-theme-light="false"],body.vscode-dark,html[theme="dark"]'
)


def building_site() -> bool:
    """Whether this kernel's output goes into a page, where no Python will be running."""
    return bool(os.environ.get(SITE_VARIABLE))


@cache
def chart_styles() -> str:
    """Return the palette as CSS variables, and then ``charts.css``."""
    rules = []
    for shade, page in enumerate([":root", DARK_PAGES]):
        colours = ";".join(f"--rb-{name}:{pair[shade]}" for name, pair in COLOURS.items())
        rules.append(f"{page}{{{colours}}}")
    return "\n".join([*rules, Path(__file__).with_name("charts.css").read_text("utf-8")])
