"""Within one run of make, a slow plan is made once. Nothing else is ever taken for it."""

import runpy
import warnings
from pathlib import Path

import numpy as np
import pytest

import robustbw as rb
from robustbw import paper

shared = runpy.run_path(Path(__file__).parents[2] / "book/_ext/sharing.py")["shared"]


def test_only_the_very_same_question_gets_a_shared_answer(tmp_path):
    made = []

    def plan(*question):
        made.append(rb.RER.plan(*question))
        return made[-1]

    scenarios, tariff = paper.instance(0)
    questions = [
        (rb.RER(50), scenarios, tariff),
        (rb.RER(20), scenarios, tariff),
        (rb.RER(50), paper.instance(1)[0], tariff),
        (rb.RER(50), scenarios, rb.Tariff(1, 5)),
        (rb.RER(50), scenarios, rb.Tariff(tariff.fixed, tariff.variable, menu=rb.Menu(step=50))),
    ]
    answers = [shared(plan, tmp_path)(*question).cost for question in questions * 2]
    assert len(made) == len(set(answers)) == 5
    assert answers == [plan.cost for plan in made] * 2


def test_a_question_is_the_same_when_its_weeks_came_from_the_folder(tmp_path):
    for _ in range(2):
        weeks = shared(paper.unseen_weeks, tmp_path)(1, 4)
        shared(rb.cert, tmp_path)(rb.Scenarios(weeks.demand * 2), rb.Tariff(850, 5))
    assert len(list(tmp_path.iterdir())) == 2


def test_a_random_generator_moves_on_however_often_it_has_been_seen(tmp_path):
    def two_instances(instance):
        random = np.random.default_rng(0)
        return [instance(random)[1].fixed for _ in range(2)]

    twice = [two_instances(shared(paper.instance, tmp_path)) for _ in range(2)]
    assert twice == [two_instances(paper.instance)] * 2


def test_a_shared_result_warns_each_time_that_it_is_used(tmp_path):
    made = []

    def step(value):
        made.append(value)
        return np.log(value)

    with warnings.catch_warnings(action="ignore"):  # as in a kernel that does not report it
        shared(step, tmp_path)(0.0)
    with pytest.warns(RuntimeWarning, match="divide by zero"):
        assert shared(step, tmp_path)(0.0) == -np.inf
    assert made == [0.0]
