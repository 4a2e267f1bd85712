"""Run the chapters side by side, one for each processor, over encrypted connections."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import sphinx.builders
from jupyter_client.manager import KernelManager
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

MOST_KERNELS = 4  # each may take half a gigabyte
SLOW = {"budget", "claims", "cvar", "explorer", "forecast", "reproducing", "unseen-weeks"}


def setup(app: Sphinx) -> None:
    """Settle what Jupyter Book has no setting for."""
    app.parallel = min(MOST_KERNELS, os.cpu_count() or 1)
    app.connect("builder-inited", _vouch)
    app.connect("env-before-read-docs", _slowest_first)
    # Sphinx would deal the pages out in batches, and one processor could get all the slow ones.
    builders: Any = sphinx.builders
    builders.make_chunks = _one_each
    # Without keys, a kernel listens to any program on the machine in plain text, and warns of it.
    KernelManager.transport_encryption.default_value = "auto"


def _vouch(app: Sphinx) -> None:
    # These do nothing while pages are read, but they forget to say so.
    for name in ("sphinx-mathjax-offline", "sphinx_multitoc_numbering", "sphinx_jupyterbook_latex"):
        app.extensions[name].parallel_read_safe = True


def _one_each(pages: Sequence[str], _processors: int) -> list[list[str]]:
    return [[page] for page in pages]


def _slowest_first(_app: Sphinx, _env: BuildEnvironment, pages: list[str]) -> None:
    # A slow chapter that began last would leave the other processors idle. Sphinx starts the first
    # few pages at once, and the rest from the end of the list.
    pages.sort(key=lambda page: Path(page).name in SLOW)
