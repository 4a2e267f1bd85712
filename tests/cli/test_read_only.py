"""No command replaces a file that is marked read-only."""

from pathlib import Path

import pytest
from command_samples import DEMAND, PRICES, TARIFF, TIMES

from robustbw import traffic
from robustbw._files import write_all

BOOK = Path(__file__).parents[2] / "book"


def protected(name):
    path = Path(name)
    path.write_text("signed off")
    path.chmod(0o444)
    return path


@pytest.mark.parametrize(
    "line",
    [
        "plan -o old.csv",
        "plan -o new.csv --picture old.png",
        "plan -o new.csv --report old.html",
        "backtest -o old.json",
    ],
)
def test_the_outputs_of_plan_and_backtest(run, line):
    old = protected(line.split()[-1])
    status, out, err = run(f"{line} in.csv {PRICES}")
    assert (status, out) == (1, "")
    assert f"{old} is read-only" in err
    assert old.read_text() == "signed off"
    assert not Path("new.csv").exists()


def test_the_report_from_python(run):
    order = traffic.order(traffic.Weeks(DEMAND, TIMES[::336].date, "Mbit/s"), tariff=TARIFF)
    with pytest.raises(PermissionError, match="read-only"):
        order.report(protected("old.html"))


def test_a_file_behind_a_link_stops_all_the_others(run):
    Path("link.csv").symlink_to(protected("old.csv"))
    with pytest.raises(PermissionError, match="read-only"):
        write_all({Path("new.csv"): b"new", Path("link.csv"): b"new"})
    assert Path("old.csv").read_text() == "signed off"
    assert not Path("new.csv").exists()


def test_a_worksheet(run):
    Path("book").mkdir()
    Path("book/ded.ipynb").write_bytes((BOOK / "ded.ipynb").read_bytes())
    assert run("worksheets out")[0] == 0
    Path("out/ded.ipynb").chmod(0o444)
    assert "ded.ipynb is read-only" in run("worksheets out")[2]
