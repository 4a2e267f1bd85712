import csv
import io
import itertools
import sys
import threading
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest
from confinement import FLAGS, SANDBOX
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

import robustbw as rb
from robustbw import paper
from robustbw.classroom import tournament
from robustbw.cli import main

pytestmark = pytest.mark.slow

SMALL = {"seed": 3, "instances": 1, "weeks": 4, "sandbox": SANDBOX}
SOUND = "return rb.DWC().plan(scenarios, tariff)"


def entry(body, top=""):
    """A student's file, with `top` on line 2 and `body` on line 5."""
    return (
        f"import os, sys, threading, time, robustbw as rb\n{top}\nclass Mine:\n"
        f"    def plan(self, scenarios, tariff):\n        {body}\nstrategy = Mine()\n"
    )


FAILING = {
    "syntax": ("x = 1\ndef (", "loading it raised SyntaxError at line 2"),
    "import": (entry(SOUND, "import not_there"), "loading it raised ModuleNotFoundError at line 2"),
    "nothing": ("", "defines no strategy"),
    "class": ("class Mine: pass\nstrategy = Mine", "write Mine()"),
    "number": ("strategy = 3", "no method plan"),
    "raises": (entry("1 / 0"), "plan raised ZeroDivisionError at line 5: division by zero"),
    "exits": (entry("sys.exit(0)"), "plan called exit at line 5"),
    "dies": (entry("os._exit(7)"), "exited or crashed before it finished (status 7)"),
    "asks": (entry("input()"), "EOFError"),
    "list": (entry("return [1] * 336"), "plan returned list; return rb.Plan(levels, tariff)"),
    "short": (entry("return rb.Plan([1, 2], tariff)"), "has 2 periods; it needs 336"),
    "absurd": (entry("return rb.Plan([1e100] * 336, tariff)"), "reserves 1e+100; the limit"),
    "negative": (entry("return rb.Plan([-1] * 336, tariff)"), "at line 5: levels[0] is -1"),
}
WORKING = {
    "sound": entry(SOUND),
    "chatty": entry(f"print('é' * 10**6); {SOUND}"),
    "random": entry(SOUND, "import random; random.random()"),
    "lingers": entry(SOUND, "threading.Thread(target=time.sleep, args=[9999]).start()"),
    "free": entry("return rb.Plan(rb.DWC().plan(scenarios, tariff).levels, rb.Tariff(0, 0))"),
    "from Notepad": "\ufeff" + entry(SOUND, "# café").replace("\n", "\r\n"),
}


def does(plan):
    return SimpleNamespace(plan=plan)


def raising(error):
    def plan(scenarios, tariff):
        raise error

    return does(plan)


@pytest.fixture(scope="module")
def standings(tmp_path_factory):
    folder = tmp_path_factory.mktemp("entries")
    sources = {name: source for name, (source, _) in FAILING.items()} | WORKING | {"._sound": "?"}
    for name, source in sources.items():
        (folder / f"{name}.py").write_bytes(source.encode())
    return tournament(folder, **SMALL)


@pytest.mark.parametrize("name", FAILING)
def test_a_failing_file_gets_a_message_and_no_score(standings, name):
    assert FAILING[name][1] in standings.messages[name]
    assert name not in standings.results
    assert f"\n{name}: not scored: " in str(standings)


@pytest.mark.parametrize("name", WORKING)
def test_a_working_file_is_scored_by_its_levels(standings, name):
    assert standings.results[name] == standings.results["DWC (paper)"]


def test_only_failing_and_printing_files_get_messages(standings):
    assert set(standings.messages) == {*FAILING, "chatty"}
    assert "chatty: scored, but it printed" in str(standings)


def test_no_entry_is_passed_over_in_silence_and_a_number_for_a_name_stays_text(tmp_path):
    (tmp_path / "dan").mkdir()
    for name in ["007.py", "007.pdf", "007.ipynb", "bob.py.txt", "cat.ipynb", "dan/entry.py"]:
        (tmp_path / name).write_text(entry(SOUND))
    tournament(tmp_path, **SMALL).write_csv(tmp_path / "standings.csv")
    with (tmp_path / "standings.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = [row for row in csv.DictReader(file) if "(paper)" not in row["name"]]
    assert [row["name"] for row in rows] == ["'007", "bob.py.txt", "cat.ipynb", "dan/"]
    assert [bool(row["message"]) for row in rows] == [False, True, True, True]


@pytest.mark.parametrize("rule", [rb.Penalty(10), rb.Adaptation(2)])
def test_scores_are_those_of_the_unseen_weeks(rule):
    ours = tournament({"mine": rb.DSU(0.15)}, seed=5, rule=rule, instances=2, weeks=6).results
    study = paper.out_of_sample(2, 5, weeks=6, strategies=[rb.DSU(0.15), rb.DED()])
    expected = study.unseen_penalty if rule == rb.Penalty(10) else study.unseen_adaptation
    assert ours["mine"] == expected["DSU 0.15"]
    assert ours["DED (paper)"] == expected["DED"]
    assert len(ours) == 1 + len(paper.STRATEGIES)
    costs = [ours[name].average_cost for name in ours.ranks]
    assert costs == sorted(costs)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no alarm")
def test_an_entry_is_set_to_end_even_if_the_tournament_is_killed(tmp_path):
    (tmp_path / "ann.py").write_text("import signal\nraise Exception(0 < signal.alarm(0) <= 65)")
    assert tournament(tmp_path, **SMALL).messages["ann"].endswith(": True")


def test_ctrl_c_says_that_nothing_was_written(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("robustbw.classroom.tournament", Mock(side_effect=KeyboardInterrupt))
    assert main(["tournament", ".", "--seed", "1", "--csv", str(tmp_path / "out.csv")]) == 130
    assert "Nobody has been scored" in capsys.readouterr().out
    assert not any(tmp_path.iterdir())


def test_entries_that_hang_are_stopped(tmp_path):
    def loop(scenarios, tariff):
        sum(itertools.count())  # compiled code, which no exception could stop

    path = tmp_path / "loop.py"
    path.write_text(entry("while True: print('still here')"))
    result = tournament({"file": path, "object": does(loop)}, **SMALL, time_limit=1)
    assert result.messages == dict.fromkeys(["file", "object"], "it did not finish within 1 s")
    assert len(result.results) == len(paper.STRATEGIES)


def test_an_object_cannot_spoil_the_others(capsys):
    def vandal(scenarios, tariff):
        print("hello")
        object.__setattr__(scenarios, "demand", 0 * scenarios.demand)
        plan = rb.Plan(np.zeros(scenarios.periods), tariff)
        object.__setattr__(plan, "levels", np.full(scenarios.periods, np.nan))
        return plan

    entries = {"vandal": does(vandal), "exits": raising(SystemExit()), "DED (paper)": rb.DWC()}
    result = tournament(entries, **SMALL)
    assert "the plan is invalid: levels[0] is nan" in result.messages["vandal"]
    assert "plan called exit" in result.messages["exits"]
    assert result.results["DED (paper) (entry)"] == result.results["DWC (paper)"]
    assert result.results["DED (paper)"] != result.results["DWC (paper)"]
    assert capsys.readouterr().out == ""


def test_a_notebooks_own_classes_are_scored_where_there_is_no_sandbox(tmp_path):
    (tmp_path / "mine.py").write_text(entry(SOUND))
    sources = [
        entry("exit()") + "exits = strategy",
        entry("return rival.plan(scenarios, tariff)", "rival = rb.DWC()"),
        "import mine\nfrom robustbw.classroom import tournament\nos.environ['PATH'] = ''",
        "entries = {'Mine': strategy, 'imported': mine.strategy, 'exits': exits}",
        "standings = tournament(entries, seed=1, instances=1, weeks=4)\nfound = standings.results",
        "assert found['Mine'] == found['imported'] == found['DWC (paper)']\nstandings",
    ]
    notebook = new_notebook(cells=[new_code_cell(source) for source in sources])
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    assert "plan called exit at line 5" in notebook.cells[-1].outputs[0].data["text/html"]


def test_an_entry_that_cannot_be_copied_gets_a_message(tmp_path):
    entries = {"lock": does(threading.Lock()), "gone": tmp_path / "gone.py"}
    messages = tournament(entries, **SMALL).messages
    assert ["cannot be copied" in messages[name] for name in entries] == [True, True]


def test_names_and_messages_stay_text(tmp_path):
    entries = {
        "=1+1": rb.DED(),
        "<b>bold</b>\x1b[2J": raising(ValueError("<i>one\ntwo\x07" + "x" * 9999)),
    }
    result = tournament(entries, **SMALL)
    assert all(line.isprintable() and len(line) < 400 for line in str(result).split("\n"))
    assert "<i>one two\\x07" in str(result)
    html = result._repr_html_()
    assert "&lt;b&gt;bold" in html and "&lt;i&gt;" in html
    result.write_csv(tmp_path / "standings.csv")
    with (tmp_path / "standings.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = {row["name"]: row for row in csv.DictReader(file)}
    assert float(rows["'=1+1"]["average_cost"]) == result.results["=1+1"].average_cost
    assert rows["<b>bold</b>\\x1b[2J"]["rank"] == ""


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"entries": {}}, "entries is empty"),
        ({"entries": [rb.DED()]}, "entries must be a folder, or a dictionary"),
        ({"entries": "not-there"}, "not a folder"),
        ({"seed": -1}, "seed is -1"),
        ({"rule": "penalty"}, "rule is 'penalty'"),
        ({"instances": 0}, "instances is 0"),
        ({"weeks": 0}, "weeks is 0"),
        ({"time_limit": 0}, "time_limit is 0"),
    ],
)
def test_bad_terms_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        tournament(**{"entries": {"mine": rb.DED()}, **SMALL, **change})


def test_the_command_prints_any_name_and_writes_a_file(tmp_path, monkeypatch):
    (tmp_path / "Ω.py").write_text(entry(SOUND))
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(output := io.BytesIO(), "cp1252"))
    options = ["--seed", "3", "--instances", "1", "--weeks", "4", "--rule", "adaptation", *FLAGS]
    assert main(["tournament", str(tmp_path), *options, "--csv", str(tmp_path / "out.csv")]) == 0
    assert output.getvalue().startswith(b"Adaptation 2;")
    assert b"\\u03a9" in output.getvalue()
    assert '"Ω"' in (tmp_path / "out.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [([], "has no .py files"), (["--csv", "."], "exists"), (["--csv", "a/b"], "not a folder")],
)
def test_the_command_refuses_in_one_line(options, message, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["tournament", ".", "--seed", "1", *options]) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
