import os
import shlex
import sysconfig
from datetime import date
from pathlib import Path

import pytest
from command_samples import DEMAND, TIMES
from hypothesis import settings
from traffic_samples import reader, table

from robustbw.cli import main
from robustbw.traffic.ordering import calendar

# nbgrader runs alembic by name, and the virtual environment may not be activated.
os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])

# The same examples on every run, and no deadline: a busy machine is not a failure.
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=150)
settings.load_profile("seeded")


@pytest.fixture
def read(tmp_path):
    return reader(tmp_path)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command line in a folder that holds `in.csv`. Gives the status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(calendar, "today", lambda zone: date(2024, 2, 21))  # just after the data
    Path("in.csv").write_text(table(TIMES, DEMAND.ravel()))

    def run(line):
        try:
            status = main(shlex.split(line))
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
