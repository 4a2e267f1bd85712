"""Two things that a Jupyter kernel must do to run a chapter. Importing `teaching` sets them up."""

import sys
from contextlib import suppress
from functools import cache
from typing import Any

SOLUTION = "# Solution (click to show)\n"
"""The first line of each worked solution's code."""


def prepare_kernel() -> None:
    """Act around each cell that IPython runs. Anywhere else, do nothing."""
    if "IPython" not in sys.modules or not (shell := sys.modules["IPython"].get_ipython()):
        return
    names_before: dict[str, Any] = {}

    def before_cell(cell: Any) -> None:
        if "pyomo.common.tee" in sys.modules:
            _allow_late_flush()
        if cell.raw_cell.startswith(SOLUTION):
            names_before.update(shell.user_ns)

    def after_cell(_result: Any) -> None:
        # Run All runs the solutions too. If their names stayed, a check would judge them in place
        # of an answer that the student has misnamed. Names with an underscore are IPython's own.
        if names_before:
            for name in [name for name in shell.user_ns if not name.startswith("_")]:
                if name in names_before:
                    shell.user_ns[name] = names_before[name]
                else:
                    del shell.user_ns[name]
            names_before.clear()

    shell.events.register("pre_run_cell", before_cell)
    shell.events.register("post_run_cell", after_cell)


@cache
def _allow_late_flush() -> None:
    """Let another thread flush Pyomo's stand-in for `sys.stdout` after Pyomo has closed it.

    Pyomo closes it at the end of a solve, and only then puts the real one back. The kernel's other
    threads flush `sys.stdout` after each message, and one that falls in between prints a traceback.
    Pyomo 6.11 has no setting that avoids this and still keeps HiGHS's log out of the cell.
    """
    if stream := getattr(sys.modules["pyomo.common.tee"], "_SignalFlush", None):
        flush = stream.flush

        def flush_unless_closed(self: Any) -> None:
            with suppress(ValueError):
                flush(self)

        stream.flush = flush_unless_closed
