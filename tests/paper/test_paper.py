import json
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import fields, replace
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import robustbw as rb
from robustbw import paper
from robustbw.cli import main
from robustbw.paper.experiments import adaptation, instance_seeds

QUICK = [rb.DED(), rb.SCC(0.8), rb.RER(50)]
CALM = paper.Settings(day_probability=0, week_probability=0, shift_count=(0, 0))


def test_an_instance_has_the_stated_shape():
    scenarios, tariff = paper.instance(3)
    assert scenarios.demand.shape == (20, 336)
    assert 700 <= tariff.fixed <= 1000
    days = paper.basic_pattern(3, paper.Settings(noise=0)).reshape(7, 48).mean(axis=1)
    assert days == approx([170] * 5 + [68, 34])


def test_shifts_move_demand_and_create_none():
    scenarios, _ = paper.instance(3, replace(CALM, shift_count=(8, 12)))
    assert (scenarios.demand != paper.basic_pattern(3)).any(axis=1).all()
    assert scenarios.demand.sum(axis=1) == approx(paper.basic_pattern(3).sum())


def test_days_are_scaled_as_often_and_as_far_as_stated():
    scenarios, _ = paper.instance(3, replace(CALM, day_probability=0.8, scenarios=2000))
    factors = scenarios.demand / paper.basic_pattern(3)
    days = (factors != 1).reshape(-1, 7, 48).any(axis=2).sum(axis=1)
    assert np.bincount(days) / 2000 == approx([0.2] * 5, abs=0.03)
    assert (factors.min(), factors.max()) == approx((0.8, 1.2), abs=0.001)


def test_unseen_weeks_share_the_pattern_and_no_scenario():
    seen, unseen = paper.instance(3)[0].demand, paper.unseen_weeks(3, 50).demand
    assert not (seen[:, None] == unseen).all(axis=2).any()
    assert (paper.unseen_weeks(3, 2, CALM).demand == paper.basic_pattern(3)).all()


def test_noise_per_scenario_is_new_in_every_week_and_as_large_as_stated():
    settings = replace(CALM, noise_drawn="per scenario", scenarios=100)
    smooth = paper.basic_pattern(3, paper.Settings(noise=0))
    assert (paper.basic_pattern(3, settings) == smooth).all()
    weeks = [paper.instance(3, settings)[0].demand, paper.unseen_weeks(3, 100, settings).demand]
    noise = np.vstack(weeks) / smooth - 1
    assert np.unique(noise).size == noise.size
    assert (noise.min(), noise.max()) == approx((-0.2, 0.2), abs=0.001)
    assert noise.std(axis=0).mean() == approx(0.2 / np.sqrt(3), rel=0.02)


def test_noise_per_scenario_leaves_the_other_draws_alone():
    once, anew = (paper.Settings(noise=0, noise_drawn=how) for how in ("once", "per scenario"))
    assert (paper.instance(3, once)[0].demand == paper.instance(3, anew)[0].demand).all()
    assert paper.instance(3, once)[1].fixed == paper.instance(3, anew)[1].fixed
    assert (paper.unseen_weeks(3, 5, once).demand == paper.unseen_weeks(3, 5, anew).demand).all()


def test_noise_per_scenario_reaches_the_unseen_weeks_of_a_study():
    for how, coverage in [("once", 1), ("per scenario", 0)]:
        settings = replace(CALM, noise_drawn=how, fixed=(0, 0))
        study = paper.out_of_sample(2, weeks=5, settings=settings, strategies=[rb.DWC()])
        assert study.seen_penalty["DWC"].coverage == approx(1)
        assert study.unseen_penalty["DWC"].coverage == approx(coverage)


@pytest.mark.parametrize(("shifts", "times"), [("weekly", 1), ("daily", 7)])
def test_daily_shifts_are_seven_times_the_papers(shifts, times):
    # With periods this short, two shifts hardly ever meet, so each lowers a period of its own.
    settings = replace(CALM, shift_count=(8, 12), shifts=shifts, periods_per_day=4800)
    lowered = paper.instance(3, settings)[0].demand < paper.basic_pattern(3, settings)
    assert lowered.sum(axis=1).mean() == approx(10 * times, rel=0.1)


def test_a_seed_or_a_generator_decides_everything():
    for seed in (lambda: 5, lambda: np.random.default_rng(5)):
        assert (paper.instance(seed())[0].demand == paper.instance(seed())[0].demand).all()
    assert (paper.instance(5)[0].demand != paper.instance(6)[0].demand).all()


WORDS = {
    "noise_drawn": "per scenario",
    "scaling": "one factor",
    "shifts": "weekly",
    "top_ups": "with release",
    "occurring": "one",
}


@pytest.mark.parametrize("name", [field.name for field in fields(paper.Settings)])
def test_every_setting_has_an_effect(name):
    usual = getattr(paper.Settings(), name)
    if isinstance(usual, tuple):
        other = (usual[0], usual[0] * 2 if name == "shift_hours" else usual[0])
    else:
        other = WORDS.get(name) or (usual // 2 if isinstance(usual, int) else usual / 2)
    studies = [
        paper.reproduce(1, settings=settings, strategies=[rb.DED()])
        for settings in (paper.Settings(), paper.Settings(**{name: other}))
    ]
    assert repr(studies[0]) != repr(studies[1])


@pytest.mark.parametrize("seed", range(10))
def test_the_cheapest_cover_equals_brute_force(seed):
    random = np.random.default_rng(seed)
    short = random.integers(0, 6, 5) * (random.random(5) < 0.7)
    tariff = rb.Tariff(random.uniform(0, 8), random.uniform(0, 2, 5))
    covers = np.array(list(product({0, *short}, repeat=5)))
    covers = covers[(covers >= short).all(axis=1)]
    bought = (np.diff(covers, prepend=0) != 0) & (covers > 0)
    rule = adaptation(paper.Settings(top_ups="cheapest cover"))
    best = (bought.sum(axis=1) * tariff.fixed + covers @ tariff.variable).min()
    assert rule.cost(rb.Plan([0] * 5, tariff), short, tariff) == approx(2 * best)


def test_a_release_is_charged_unless_the_week_ends_first():
    rule, tariff = adaptation(paper.Settings(top_ups="with release")), rb.Tariff(10, 1)
    assert rule.cost(rb.Plan([0, 0, 0], tariff), [1, 0, 1], tariff) == 2 * (30 + 2)


@pytest.mark.parametrize("pool", [ProcessPoolExecutor, ThreadPoolExecutor])
def test_an_executor_changes_nothing(pool):
    with pool(2) as executor:
        spread = paper.reproduce(4, strategies=QUICK, executor=executor)
    alone = paper.reproduce(4, strategies=QUICK)
    assert all(dict(getattr(spread, key)) == dict(getattr(alone, key)) for key in paper.PUBLISHED)


def test_a_table_sums_up_its_instances():
    row = paper.reproduce(5, strategies=QUICK).table2["DED"]
    scores = [rb.evaluate(QUICK, *paper.instance(seed))["DED"] for seed in instance_seeds(0, 5)]
    worst = [score.max_deviation for score in scores]
    interval = stats.ttest_1samp(worst, 0).confidence_interval()
    assert (row.max_deviation - row.max_margin, row.max_deviation + row.max_margin) == approx(
        interval
    )
    costs, cert = np.array([(score.costs, score.cert) for score in scores]).mean(axis=(0, 2))
    assert row.average_deviation == approx(costs / cert - 1)


@pytest.mark.parametrize("key", paper.PUBLISHED)
def test_the_published_tables_are_copied_consistently(key):
    table = paper.PUBLISHED[key]
    assert list(table.rows) == [str(strategy) for strategy in paper.STRATEGIES]
    measure = "average_deviation" if key.startswith("table4") else "max_deviation"
    ranks = rb.rank({name: getattr(row, measure) for name, row in table.rows.items()})
    for name, row in table.rows.items():
        assert row.rank == ranks[name]
        assert row.average_deviation == approx(row.average_cost / table.cert - 1, abs=1e-4)


@pytest.mark.slow
def test_the_command_reproduces_the_paper(capsys):
    assert main(["reproduce", "--instances", "40", "--seed", "1", "--json"]) == 0
    study = json.loads(capsys.readouterr().out)
    least = {"table2": 0.95, "table3": 0.90, "table4_penalty": 0.95, "table4_adaptation": 0.87}
    for key, correlation in least.items():
        assert study[key]["correlation"] >= correlation
    assert study["table2"]["strategies"]["RER 50"]["rank"] == 1
    assert study["table2"]["mean_error"] <= 0.02
    assert study["table3"]["mean_error"] <= 0.02
    assert study["table2"]["cert"] == approx(321_023, rel=0.02)


def test_the_command_prints_tables_and_refuses_in_one_line(capsys):
    assert main(["reproduce", "--instances", "1"]) == 0
    assert capsys.readouterr().out.count("Rank correlation") == 4
    assert main(["reproduce", "--instances", "0"]) == 1
    assert capsys.readouterr().err.count("\n") == 1


def test_importing_the_package_loads_only_numpy():
    code = "import sys, robustbw.paper; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert {"numpy", "scipy", "pandas", "matplotlib", "tqdm"} & set(loaded.split()) == {"numpy"}
