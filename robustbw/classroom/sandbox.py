"""Confine students' code with bubblewrap: no network, and no files but its own and Python's."""

import os
import shutil
import site
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

_PACKAGE = Path(__file__).resolve().parents[1]
_SYSTEM = ("/", "/usr", "/usr/local")
# Never the whole of a prefix: `python -m venv .` makes one of a clone or a course.
_IN_A_PREFIX = ("bin", "lib", "lib64", "libexec", "share", "pyvenv.cfg")
_SETTINGS = ("/etc/alternatives", "/etc/fonts", "/etc/ld.so.cache", "/etc/localtime")
# Any other variable may hold a password.
_VARIABLES = ("LD_LIBRARY_PATH", "NBGRADER_EXECUTION", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")


class Sandbox:
    """A way to start Python for a student's code.

    Args:
        private: Folders that stay hidden even if they lie inside the Python environment.
        enabled: If False, the code runs with all the user's rights.

    Raises:
        OSError: It is enabled, and this computer cannot provide it.
    """

    def __init__(self, *private: Path, enabled: bool = True) -> None:
        self._private, self.enabled = [path.resolve() for path in private], enabled
        if enabled and (problem := self._problem()):
            raise OSError(
                f"students' code was not run, because there is no sandbox for it: {problem}. "
                "To run it with all your rights instead, add --no-sandbox (sandbox=False in Python)"
            )

    def command(self, program: str, folder: Path) -> list[str]:
        """Return the command that runs a Python program, with `folder` as its own files."""
        program = f"import sys; sys.path.append({str(_PACKAGE.parent)!a}); {program}"
        python = [sys.executable, "-P", "-c", program]  # -P, or a student's random.py would load
        if not self.enabled:
            return python
        # `env -i`, since bubblewrap's own process keeps its variables, and shows in /proc.
        variables = [f"{name}={os.environ[name]}" for name in _VARIABLES if name in os.environ]
        search_path = f"PATH={Path(sys.executable).parent}:/usr/bin:/bin"
        return [
            *["env", "-i", "HOME=/tmp", "LANG=C.UTF-8", search_path, *variables],
            *[str(shutil.which("bwrap")), "--unshare-all", "--cap-drop", "ALL"],
            *["--die-with-parent", "--new-session", "--proc", "/proc", "--dev", "/dev"],
            *self._mounts(folder.resolve()),
            *python,
        ]

    def _mounts(self, folder: Path) -> list[str]:
        prefixes = [*_SYSTEM, sys.prefix, sys.base_prefix, os.path.realpath(sys.base_prefix)]
        # An editable install leaves the package in a clone, of which nothing else may show.
        shown = [Path(prefix, part) for prefix in prefixes for part in _IN_A_PREFIX]
        shown += [_PACKAGE, *map(Path, [*_SETTINGS, *site.getsitepackages()])]
        shown += [Path(site.getusersitepackages())] if site.ENABLE_USER_SITE else []
        mounts = {path: ["--ro-bind-try", path, path] for path in shown}
        mounts |= {path: ["--tmpfs", path] for path in [Path("/tmp"), *self._private]}
        mounts[folder] = ["--bind", folder, folder]
        # A mount covers what was there, so each folder must come before those inside it.
        return [str(word) for path in sorted(mounts) for word in mounts[path]]

    def _problem(self) -> str:
        if shutil.which("bwrap") is None:
            return "it needs Linux and the package bubblewrap (apt install bubblewrap)"
        with TemporaryDirectory() as folder:
            command = self.command("import robustbw", Path(folder))
            trial = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        reason = trial.stderr.strip().rpartition("\n")[2]
        return f"bubblewrap fails here ({reason})" if trial.returncode else ""
