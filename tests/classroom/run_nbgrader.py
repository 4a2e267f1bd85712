"""Run the real nbgrader in a course folder."""

import os
import subprocess
import sys
import sysconfig


def nbgrader(course, *arguments):
    # Keep out of the user's own Jupyter settings.
    environment = {**os.environ, "JUPYTER_CONFIG_DIR": str(course / ".jupyter")}
    # nbgrader runs alembic by name, and the virtual environment may not be activated.
    environment["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    command = [sys.executable, "-m", "nbgrader", *arguments]
    run = subprocess.run(
        command, cwd=course, env=environment, capture_output=True, text=True, errors="replace"
    )
    assert run.returncode == 0, run.stderr
