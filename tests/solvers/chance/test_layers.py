"""CC's search by layers, against the enumeration and the other searches."""

import pytest
import slow_and_sure as slow
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import robustbw as rb
from robustbw import paper
from robustbw.solvers import branch_and_bound, enumerate_subsets
from robustbw.solvers.chance.layers import search_by_layers
from robustbw.solvers.chance.question import Question


@pytest.mark.parametrize("seed", range(20))
def test_it_equals_the_enumeration(seed):
    weeks, tariff = slow.random_problem(seed, 11, 60)
    problem = rb.Scenarios(weeks.demand), tariff, (0.55, 0.7, 0.8, 0.9)[seed % 4]
    best = enumerate_subsets(*problem).plan.cost
    if found := search_by_layers(Question(*problem)):
        assert found.plan.lower_bound == found.plan.cost == approx(best)
    else:  # which only a tie may cause, as when the initial level covers everything
        assert rb.DWC().plan(*problem[:2]).cost == approx(best)


@pytest.mark.parametrize("confidence", [0.8, 0.85, 0.9])
def test_it_settles_the_papers_instances(confidence):
    for problem in map(paper.instance, range(3)):
        found = search_by_layers(Question(*problem, confidence)).plan
        assert found.levels.tolist() == branch_and_bound(*problem, confidence).plan.levels.tolist()


@given(slow.problems(most_scenarios=8, most_periods=6), st.sampled_from([0.5, 0.6, 0.75, 0.85]))
def test_cc_breaks_ties_as_branch_and_bound_does(problem, confidence):
    weeks, tariff = rb.Scenarios(problem[0].demand), problem[1]
    expected = branch_and_bound(weeks, tariff, confidence).plan
    assert rb.CC(confidence).plan(weeks, tariff).levels.tolist() == expected.levels.tolist()


def test_a_charge_that_swamps_all_other_costs_leaves_a_tie():
    assert search_by_layers(Question(paper.instance(0)[0], rb.Tariff(1e30, 5), 0.9)) is None
