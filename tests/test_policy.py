"""Every policy is scored by one path, sees no future there, and goes inside any wrapper."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from slow_and_sure import random_problem, reservation_costs, top_up_bill

import robustbw as rb
from robustbw import extensions, paper, traffic
from robustbw.classroom import tournament
from robustbw.policy import play
from robustbw.solvers import mip
from robustbw.strategies.protocol import name_of

WEEKS, DEAR = random_problem(1, count=7, periods=12)
KNOWN, UNSEEN = rb.Scenarios(WEEKS.demand[:5]), rb.Scenarios(WEEKS.demand[5:])
TARIFF = rb.Tariff(DEAR.fixed / 50, 2, initial_level=20)
PENALTY = rb.Penalty(4)  # 8 for a missing unit


class Echo:
    """A reader's own policy, which decides period by period."""

    def plan(self, scenarios, tariff):
        return self

    def next_levels(self, seen, held):
        return 10 * np.ceil(seen[-1] / 10) if len(seen) else 50


class Median:
    def plan(self, scenarios, tariff):
        return rb.solve(np.median(scenarios.demand, axis=0), tariff)


TREE = extensions.Tree([3, 7], recourse=8)
CONTRACTS = [
    extensions.OnDemand(0.2, recourse=8),
    extensions.TwoProviders(rb.Tariff(1, 3), capacities=(50, None), step=10, recourse=8),
    extensions.Bucket(5, recourse=8),
]
REACTING = [rb.Replan(rb.RER(8), every=4), TREE, Echo()]
WRAPPERS = {
    "replan": lambda inner: rb.Replan(inner, every=4),
    "levels": lambda inner: rb.OnLevels(inner, step=10),
    "forecast": lambda inner: traffic.Forecast(inner, PENALTY),
}


def levels_in(policy, week):
    return play(policy, rb.Scenarios([week]), TARIFF).carried_out[0].levels


@pytest.mark.parametrize("strategy", REACTING, ids=name_of)
def test_a_reacting_policy_pays_for_the_levels_that_it_held(strategy):
    (lost,) = rb.evaluate([strategy], KNOWN, TARIFF, PENALTY, on=UNSEEN).values()
    (bought,) = rb.evaluate([strategy], KNOWN, TARIFF, rb.Adaptation(2), on=UNSEEN).values()
    for index, week in enumerate(UNSEEN.demand):
        levels = levels_in(lost.plan, week)
        invoice = reservation_costs(levels, TARIFF)[0]
        assert_allclose(lost.costs[index], invoice + 8 * np.maximum(week - levels, 0).sum())
        assert_allclose(bought.costs[index], invoice + 2 * top_up_bill(levels, week, TARIFF))


def test_contracts_pay_for_all_that_they_buy():
    scores = rb.evaluate(CONTRACTS, KNOWN, TARIFF, PENALTY, on=UNSEEN).values()
    (mix, split, bucket), demand = (score.plan for score in scores), UNSEEN.demand
    bought, dearer = mix.bought(UNSEEN), rb.Tariff(1.2 * TARIFF.fixed, 2.4)
    invoices = [
        mix.reserved.cost + reservation_costs(bought, dearer),
        split.first.cost + split.second.cost,
        bucket.rate.cost + 5 * bucket.depth,
    ]
    missing = [
        np.maximum(demand - mix.reserved.levels - bought, 0),
        np.maximum(demand - split.first.levels - split.second.levels, 0),
        bucket.lost(UNSEEN),
    ]
    assert bought.any() and split.second.levels.any() and bucket.depth > 0
    for score, invoice, lost in zip(scores, invoices, missing, strict=True):
        assert_allclose(score.costs, invoice + 8 * lost.sum(axis=1))


def test_a_bucket_that_just_suffices_buys_no_top_up():
    weeks = rb.Scenarios(KNOWN.demand / 7)
    strategy = extensions.Bucket(5, recourse=1e4)
    (score,) = rb.evaluate([strategy], weeks, TARIFF, rb.Adaptation()).values()
    assert score.coverage == 1
    assert_allclose(score.costs, score.plan.rate.cost + score.plan.depth_cost)


@pytest.mark.parametrize("strategy", [*REACTING, *CONTRACTS], ids=name_of)
def test_a_back_test_agrees_with_evaluate(strategy):
    result = traffic.backtest(rb.Scenarios(WEEKS.demand[:6]), [strategy], TARIFF, history=5)
    (score,) = rb.evaluate([strategy], KNOWN, TARIFF, on=UNSEEN).values()
    assert_allclose(*result.costs.values(), score.costs[:1])


def test_the_study_and_the_tournament_agree_on_every_kind_of_policy(tmp_path):
    field = {
        "replan": rb.Replan(rb.SCC(), every=112),
        "tree": extensions.Tree([48]),
        "echo": Echo(),
        "on demand": extensions.OnDemand(0.1),
        "two": extensions.TwoProviders(rb.Tariff(300, 6), step=50),
        "bucket": extensions.Bucket(600, depth=0),
    }
    files = {"tree": "Tree([48])", "on demand": "OnDemand(0.1)"}
    for name, code in files.items():
        (tmp_path / name).write_text(f"from robustbw.extensions import *\nstrategy = {code}")
    entries = field | {f"{name} in a file": tmp_path / name for name in files}
    standings = tournament(entries, seed=2, instances=1, weeks=3)
    study = paper.out_of_sample(1, seed=2, weeks=3, strategies=field).unseen_penalty
    for name in entries:
        ours, theirs = standings.results[name], study[name.removesuffix(" in a file")]
        assert_allclose(ours.average_cost, theirs.average_cost, rtol=1e-12)
    assert set(standings.messages) == {"on demand", "two", "bucket", "on demand in a file"}
    assert "prices that the entry itself sets" in standings.messages["two"]


class Spy(Echo):
    def __init__(self):
        self.questions = []

    def next_levels(self, seen, held):
        self.questions.append((len(seen), len(held), seen.base is None))
        return [1] * 5 if len(seen) == 0 else [1] * 331


@pytest.mark.parametrize(
    "score",
    [
        lambda spy: rb.evaluate([spy], *paper.instance(0)),
        lambda spy: paper.out_of_sample(1, weeks=1, strategies=[spy]),
        lambda spy: traffic.backtest(paper.unseen_weeks(0, 2), [spy], rb.Tariff(1, 1), history=1),
        lambda spy: tournament({"spy": spy}, seed=0, instances=1, weeks=1),
    ],
)
def test_a_policy_is_shown_only_the_periods_whose_levels_it_has_fixed(score):
    score(spy := Spy())
    assert set(spy.questions) == {(0, 0, True), (5, 5, True)}


def test_what_is_bought_on_demand_does_not_depend_on_later_demand():
    policy = extensions.OnDemand(0.2, 0.3, recourse=8).plan(KNOWN, TARIFF)
    busier = rb.Scenarios(UNSEEN.demand * np.where(np.arange(12) < 6, 1, 9))
    usual, other = (play(policy, weeks, TARIFF).shortfall for weeks in (UNSEEN, busier))
    assert_array_equal(usual[:, :6], other[:, :6])
    assert (usual != other).any()


@pytest.mark.parametrize("inner", [rb.RER(8), Median(), TREE, Echo()], ids=name_of)
@pytest.mark.parametrize("order", list(itertools.permutations(WRAPPERS)), ids=">".join)
def test_wrappers_compose_in_any_order_and_see_no_future(order, inner):
    for name in order:
        inner = WRAPPERS[name](inner)
    policy, week = inner.plan(KNOWN, TARIFF), UNSEEN.demand[0]
    usual, other = (levels_in(policy, np.append(week[:5], k * week[5:])) for k in (1, 4))
    assert not (usual % 10).any()
    assert_array_equal(usual[:6], other[:6])
    assert (usual != other).any()


@pytest.mark.parametrize("other", ["replan", "forecast"])
def test_it_makes_no_difference_where_the_levels_are_given(other):
    hold, wrap = WRAPPERS["levels"], WRAPPERS[other]
    field = {"inside": wrap(hold(rb.RER(8))), "outside": hold(wrap(rb.RER(8)))}
    inside, outside = rb.evaluate(field, KNOWN, TARIFF, on=UNSEEN).values()
    assert_array_equal(inside.costs, outside.costs)


@pytest.mark.parametrize("contract", CONTRACTS, ids=name_of)
def test_a_contract_can_be_forecast_but_not_replanned_or_held_to_levels(contract):
    assert WRAPPERS["forecast"](contract).plan(KNOWN, TARIFF).objective > 0
    for wrapper, refusal in [("replan", "be replanned"), ("levels", "be solved on given levels")]:
        with pytest.raises(ValueError, match=f"cannot {refusal}.*: it has .* more than one level"):
            WRAPPERS[wrapper](contract).plan(KNOWN, TARIFF)


def test_a_solution_from_highs_is_a_policy():
    solution = mip.solve_m3(KNOWN, TARIFF, 8)
    assert_allclose(PENALTY.costs(solution, KNOWN, TARIFF).mean(), solution.objective)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ([], "has 0 periods, but the demand has 12"),
        ([1] * 5, "has 15 periods, but the demand has 12"),
        (-1, "next_levels is -1"),
        (None, "next_levels is None"),
        ([[1]], "next_levels must be a number or"),
    ],
)
def test_a_bad_answer_is_named(answer, message):
    policy = Echo()
    policy.next_levels = lambda seen, held: answer
    with pytest.raises(ValueError, match=message):
        PENALTY.costs(policy, UNSEEN, TARIFF)
