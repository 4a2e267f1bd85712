"""Run the real nbgrader in a course folder."""

import os
import subprocess
import sys


def nbgrader(course, *arguments):
    # Keep out of the user's own Jupyter settings.
    environment = {**os.environ, "JUPYTER_CONFIG_DIR": str(course / ".jupyter")}
    command = [sys.executable, "-m", "nbgrader", *arguments]
    run = subprocess.run(
        command, cwd=course, env=environment, capture_output=True, text=True, errors="replace"
    )
    assert run.returncode == 0, run.stderr
