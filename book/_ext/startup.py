"""What each of the site's kernels runs first. The Makefile names this file in PYTHONSTARTUP."""

import runpy
from pathlib import Path

runpy.run_path(str(Path(__file__).with_name("sharing.py")))["share_plans"]()
del runpy, Path  # a chapter must import what it uses
