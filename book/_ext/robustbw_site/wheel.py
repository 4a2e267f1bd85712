"""Publish the package as a wheel, which is all of it that a student needs."""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from sphinx.application import Sphinx
from sphinx.util import logging

from robustbw.classroom.handouts.install import WHEEL

logger = logging.getLogger(__name__)

PROJECT_FILES = ["pyproject.toml", "README.md", "LICENSE"]


def setup(app: Sphinx) -> None:
    """Build the wheel first, so that a page links to it only if it exists."""
    app.connect("builder-inited", _write)


def _write(app: Sphinx) -> None:
    root = Path(app.srcdir)
    if not (root / "pyproject.toml").exists():
        logger.info("this book has no pyproject.toml, so its site serves no wheel")
        return
    # From a copy, so that nothing left by an earlier build can slip into the wheel.
    with TemporaryDirectory() as folder:
        bytecode = shutil.ignore_patterns("__pycache__")  # which another process may be writing
        shutil.copytree(root / "robustbw", Path(folder, "robustbw"), ignore=bytecode)
        for name in PROJECT_FILES:
            shutil.copy(root / name, folder)
        command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", "."]
        build = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if Path(folder, WHEEL).exists():
            shutil.copy(Path(folder, WHEEL), app.outdir)
        else:
            logger.warning("%s was not built:\n%s%s", WHEEL, build.stdout, build.stderr)
