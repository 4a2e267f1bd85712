"""`robustbw plan` and `robustbw backtest`."""

import csv
import io
import json
import subprocess
import sys
from pathlib import Path

import pytest
from command_samples import DEMAND, PRICES, TARIFF, TIMES, levels_of
from numpy.testing import assert_array_equal
from traffic_samples import table

import robustbw as rb
from robustbw import traffic
from robustbw.cli import main


@pytest.mark.parametrize(
    ("flags", "strategy", "rule"),
    [
        ("", rb.RER(20), rb.Penalty(10)),
        ("--penalty 3", rb.RER(6), rb.Penalty(3)),
        ("--adaptation 3", rb.TopUpRecourse(rb.Adaptation(3)), rb.Adaptation(3)),
        ("--strategy SCC:0.5", rb.SCC(0.5), rb.Penalty(10)),
        ("--strategy cc:0.6,gap=0.02", rb.CC(0.6, 0.02), rb.Penalty(10)),
        ("--strategy cvar:weight=0.5 --penalty 4", rb.CVaR(0.8, 0.5, rb.Penalty(4)), rb.Penalty(4)),
        ("--strategy budgeted:2.5,penalty=3", rb.Budgeted(2.5, rb.Penalty(3)), rb.Penalty(10)),
        ("--strategy single", rb.SingleAllocation(), rb.Penalty(10)),
    ],
)
def test_plan_agrees_with_the_package(run, flags, strategy, rule):
    status, out, err = run(f"plan in.csv {PRICES} --history 4 --json {flags}")
    past = rb.Scenarios(DEMAND[-4:])
    plan, result = strategy.plan(past, TARIFF), json.loads(out)
    assert (status, err, result["format_version"], result["strategy"]) == (0, "", 2, str(strategy))
    assert_array_equal(levels_of(result["reservations"]), plan.levels)
    assert result["cost"]["expected_total"] == pytest.approx(rule.costs(plan, past, TARIFF).mean())


def test_notes_stay_out_of_the_csv(run):
    _, out, err = run(f"plan in.csv {PRICES} --csv --week 2024-06-03")
    plan = rb.RER(20).plan(rb.Scenarios(DEMAND), TARIFF)
    assert_array_equal(levels_of(csv.DictReader(io.StringIO(out))), plan.levels)
    assert err.startswith("note: the traffic is old")
    assert err.endswith("see --week\n")


@pytest.mark.parametrize("command", ["plan", "backtest"])
@pytest.mark.parametrize(
    ("flags", "missing"),
    [
        ("--currency EUR", ["--fixed", "--monthly or --variable"]),
        ("--monthly 1.2", ["--fixed"]),
        ("--variable 0", ["--fixed"]),
        ("--fixed 0", ["--monthly or --variable"]),
    ],
)
def test_a_missing_price_is_named_and_never_assumed(run, command, flags, missing):
    status, out, err = run(f"{command} in.csv {flags}")
    assert (status, out) == (1, "")
    assert [flag for flag in ("--fixed", "--monthly or --variable") if flag in err] == missing


@pytest.mark.parametrize("command", ["plan", "backtest"])
def test_an_unknown_unit_is_never_priced(run, command):
    Path("in.csv").write_text(table(TIMES, DEMAND.ravel() * 125_000, header="time,bytes"))
    status, out, err = run(f"{command} in.csv {PRICES}")
    assert (status, out) == (1, "")
    assert "--unit" in err
    found = json.loads(run(f"{command} in.csv {PRICES} --unit bytes/s --strategy ded --json")[1])
    assert found["bills"]["plan"]["level"] == pytest.approx(DEMAND.mean(), rel=0.5)


def test_plan_prints_a_table(run):
    _, out, _ = run(f"plan in.csv {PRICES} --strategy single")
    assert f"2024-02-26 Mon 00:00  2024-03-03 Sun 24:00   {DEMAND.max():.2f}" in out
    assert f"Expected cost {40 + 2 * 336 * DEMAND.max():,.2f}" in out


def test_files_take_their_form_from_their_name(run):
    status, out, _ = run(f"plan in.csv {PRICES} -o out.json --picture out.png")
    assert (status, out) == (0, "")
    assert json.loads(Path("out.json").read_text())["unit"] == "Mbit/s"
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")
    assert sorted(path.name for path in Path().iterdir()) == ["in.csv", "out.json", "out.png"]


def test_a_failed_write_leaves_the_old_file(run, monkeypatch):
    def write_half(path, content):
        path.write_text(content[:10].decode())
        raise OSError(28, "No space left on device")

    Path("out.csv").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", write_half)
    status, _, err = run(f"plan in.csv {PRICES} -o out.csv")
    assert (status, err) == (1, "robustbw: cannot write out.csv: No space left on device\n")
    assert {path.name for path in Path().iterdir()} == {"in.csv", "out.csv"}
    assert Path("out.csv").read_text() == "old"


@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to])
def test_the_input_is_not_overwritten_through_a_link(run, link):
    link(Path("link.csv"), "in.csv")
    assert "would overwrite the traffic file" in run("backtest in.csv -o link.csv")[2]


def test_backtest_agrees_with_the_package_and_shortens_its_history(run):
    status, out, err = run(f"backtest in.csv {PRICES} --json")
    strategies = [rb.DED(), rb.DSU(), rb.DWC(), rb.CC(), rb.SCC(), rb.RER(20)]
    strategies.append(traffic.Forecast(rb.RER(20)))
    expected = traffic.backtest(rb.Scenarios(DEMAND), strategies, TARIFF, history=3)
    result = json.loads(out)
    assert status == 0
    assert "used --history 3" in err
    assert result["weeks"] == [str(time.date()) for time in TIMES[3 * 336 :: 336]]
    assert [row["strategy"] for row in result["strategies"]] == expected.ranking()
    for row in result["strategies"]:
        assert_array_equal(row["costs"], expected.costs[row["strategy"]])


def test_backtest_names_all_of_equally_cheap_strategies(run):
    _, out, _ = run(f"backtest in.csv {PRICES} --strategy dwc --strategy scc:1")
    assert "DWC and SCC 1 would have been cheapest" in out


@pytest.mark.parametrize(
    "strategy", [rb.CC(0.6, 0.02), rb.CVaR(0.5, 0.5, rb.Penalty(4)), rb.Budgeted(3)], ids=str
)
def test_a_name_from_a_table_gives_the_strategy_and_its_bound(run, strategy, capsys):
    assert main(["plan", "in.csv", *PRICES.split(), "--strategy", str(strategy), "--json"]) == 0
    plan = strategy.plan(rb.Scenarios(DEMAND), TARIFF)
    bound = {"objective": plan.objective, "lower_bound": plan.lower_bound}
    assert json.loads(capsys.readouterr().out)["bound"] == bound


def test_a_strategy_that_is_too_large_does_not_lose_the_rest(run, monkeypatch):
    def refuse(*_):
        raise rb.TooLargeError("CC 0.8 is too large")

    monkeypatch.setattr(rb.CC, "plan", refuse)
    status, out, err = run(f"backtest in.csv {PRICES} --strategy cc --strategy ded --csv")
    assert status == 0
    assert [row["strategy"] for row in csv.DictReader(io.StringIO(out))] == ["DED"]
    assert "left out a strategy: CC 0.8 is too large" in err
    assert run(f"backtest in.csv {PRICES} --strategy cc")[0] == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("plan nothing.csv", "cannot read nothing.csv"),
        ("plan .", "cannot read ."),
        ("plan in.csv --column out", "--column is 'out'"),
        ("plan in.csv --timezone Mars", "--timezone is 'Mars'"),
        ("plan in.csv --counter --unit B/s", "such as bytes or bits, with --unit"),
        ("plan in.csv --fixed -1", "--fixed"),
        ("plan in.csv --variable nan", "--variable"),
        ("plan in.csv --strategy best", "choose from ded"),
        ("plan in.csv --strategy scc:80", "write 0.8"),
        ("plan in.csv --strategy dwc:1", "no setting"),
        ("plan in.csv --strategy budgeted", "as in budgeted:10"),
        ("plan in.csv --strategy cc:0.8,gap=2", "write 0.02"),
        ("plan in.csv --strategy cvar:0.8,gap=0.1", "it has weight and penalty"),
        ("plan in.csv --strategy cc:gap=0.1,gap=0.2", "given twice"),
        ("plan in.csv --history 7", "--history is 7"),
        ("plan in.csv --picture out.bmp", "--picture"),
        ("plan in.csv -o in.csv", "would overwrite the traffic file"),
        ("plan in.csv -o plan.xlsx", "would not be a workbook"),
        ("plan in.csv -o a.png --picture a.png", "would overwrite the file of --output"),
        ("plan in.csv -o .", "not an ordinary file"),
        ("plan in.csv -o out.csv --picture no/out.png", "folder that does not exist"),
        ("plan in.csv --step 0", "above 0"),
        ("plan in.csv --step 10 --levels 10,20", "not allowed with"),
        ("plan in.csv --levels 100,,200", "must be a number"),
        ("plan in.csv --levels 500,1,000", "write 1000, not 1,000"),
        ("plan in.csv --levels 100,500,2,500", "write 2500"),
        ("plan in.csv --monthly 2 --variable 1", "not allowed with"),
        ("plan in.csv --currency ''", "--currency"),
        ("plan in.csv --week 2024-03-05", "starts on 2024-03-04"),
        ("plan in.csv --week tomorrow", "must be a date"),
        ("plan in.csv --week 2024-02-12", "choose 2024-02-19 or later"),
        ("plan in.csv --report out.pdf", "must end in .html"),
        ("plan in.csv -o a.html --report a.html", "would overwrite the file of --output"),
        ("backtest in.csv --history 6 -o out.csv", "--history is 6 and there are 6 weeks"),
        ("backtest in.csv --history 0", "--history"),
        ("backtest in.csv --fixed 0 --variable 0", "nothing can be ranked"),
    ],
)
def test_bad_input_gives_one_line_and_no_file(run, line, message):
    status, out, err = run(line.replace(" ", f" {PRICES} ", 1))
    assert status != 0
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
    assert [path.name for path in Path().iterdir()] == ["in.csv"]


def test_the_command_starts_without_the_optional_packages():
    code = (
        "import sys, robustbw.cli; print({'pandas', 'matplotlib', 'openpyxl'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [(MemoryError, 1, "not enough memory"), (KeyboardInterrupt, 130, "")],
)
def test_a_failure_during_start_up_gives_no_traceback(run, monkeypatch, error, status, message):
    def fail(_add_parser):
        raise error

    monkeypatch.setattr("robustbw.cli.planning.add_commands", fail)
    found, _, err = run(f"plan in.csv {PRICES}")
    assert found == status
    assert message in err
    assert err.count("\n") == bool(message)


def test_a_closed_standard_output_is_an_error_only_if_it_is_needed(run, monkeypatch):
    with monkeypatch.context() as closed:
        closed.setattr("sys.stdout", None)
        status, _, err = run(f"plan in.csv {PRICES}")
        assert (status, run(f"plan in.csv {PRICES} -o plan.csv")[0]) == (1, 0)
    assert "standard output is closed" in err
    assert Path("plan.csv").read_text().count("\n") > 1


def test_backtest_scores_replanning_as_the_package_does(run):
    status, out, _ = run(f"backtest in.csv {PRICES} --history 4 --json --strategy rer --replan 96")
    replan = rb.Replan(rb.RER(20), every=96)
    expected = traffic.backtest(rb.Scenarios(DEMAND), [rb.RER(20), replan], TARIFF, history=4)
    costs = {row["strategy"]: row["costs"] for row in json.loads(out)["strategies"]}
    assert status == 0
    assert costs == {name: pytest.approx(weekly) for name, weekly in expected.costs.items()}


@pytest.mark.parametrize("periods", ["0", "336", "daily"])
def test_replanning_needs_a_number_of_half_hours(periods, capsys):
    with pytest.raises(SystemExit):
        main(["backtest", "in.csv", "--replan", periods])
    assert "half hours from 1 to 335" in capsys.readouterr().err
