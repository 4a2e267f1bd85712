from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from confinement import FLAGS

import robustbw as rb
from robustbw import extensions, paper
from robustbw.classroom import tournament
from robustbw.cli import main
from robustbw.solvers.recourse import solve_recourse


class Does:
    def __init__(self, plan):
        self.plan = plan


class Renamed(rb.RER):
    pass


def hushed(scenarios, tariff):
    try:
        return rb.Plan(1.01 * rb.DED().plan(scenarios, tariff).levels, tariff)
    except BaseException:
        return rb.solve(scenarios.demand[0], tariff)


def quantile(share):
    def plan(scenarios, tariff):
        from robustbw.solvers import mip  # noqa: F401

        plan = rb.solve(np.quantile(scenarios.demand, share, axis=0), tariff)
        rb.Penalty(10).costs(plan, scenarios, tariff), rb.cert(scenarios, tariff)
        return plan

    return Does(plan)


def test_an_entry_must_be_its_authors_own():
    entries = {
        "subclass": Renamed(45),
        "wrapped": Does(hushed),
        "solver": Does(lambda s, tariff: solve_recourse(s, tariff, np.full(s.periods, 45.0))),
        "thread": Does(lambda *case: ThreadPoolExecutor().submit(rb.DWC().plan, *case).result()),
        "tree": Does(lambda *case: extensions.Tree([]).plan(*case)),
        "own": quantile(0.7),
        "ann": quantile(0.6),
        "bob": quantile(0.6),
        "rewritten": quantile(1),
    }
    standings = tournament(entries, seed=3, instances=1, weeks=4, own_work=True)
    assert {name: text.partition(";")[0] for name, text in standings.messages.items()} == {
        "subclass": "it ran RER.plan",
        "wrapped": "it ran DED.plan",
        "solver": "it ran robustbw.solvers.recourse.solve_recourse",
        "thread": "it ran DWC.plan",
        "tree": "it ran Tree.plan",
        "ann": "its plans are the same as those of bob",
        "bob": "its plans are the same as those of ann",
        "rewritten": "its plans are the same as those of DWC (paper)",
    }
    assert set(standings.results) & set(entries) == {"own", "ann", "bob", "rewritten"}
    assert len(standings.results) == 4 + len(paper.STRATEGIES) + 1
    assert "TopUpRecourse (book)" in standings.results


@pytest.mark.parametrize(("flags", "refused"), [([], False), (["--own-work"], True)])
def test_the_command_applies_the_rules_when_asked(flags, refused, tmp_path, capsys):
    (tmp_path / "lazy.py").write_text("import robustbw as rb\nstrategy = rb.TopUpRecourse()")
    options = ["--seed", "3", "--instances", "1", "--weeks", "4", "--rule", "adaptation", *flags]
    assert main(["tournament", str(tmp_path), *options, *FLAGS]) == 0
    output = capsys.readouterr().out
    assert ("lazy: not scored: it ran TopUpRecourse.plan" in output) == refused
    assert ("\nlazy  " in output) != refused
