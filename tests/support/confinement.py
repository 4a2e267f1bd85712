"""Use the sandbox where there is one. With CI set, a missing one fails the tests."""

import os

import pytest

from robustbw.classroom.sandbox import Sandbox

try:
    SANDBOX = bool(os.environ.get("CI")) or Sandbox().enabled
except OSError:
    SANDBOX = False

FLAGS = [] if SANDBOX else ["--no-sandbox"]
needs_sandbox = pytest.mark.skipif(not SANDBOX, reason="bubblewrap is missing, or cannot run here")
