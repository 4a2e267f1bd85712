"""Both methods on the array form, against published optima and an independent reference."""

import numpy as np
import pytest
from two_stages import farmer, in_other_units, lands, reference, reference_costs, some_problem

import robustbw as rb
from robustbw.teaching.offices import SIX, THREE, Network
from robustbw.twostage import Problem, extensive, l_shaped

METHODS = {"extensive": extensive, "cuts": lambda problem: l_shaped(problem, gap=0)}
both = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
SEEDS = [*range(80), 258]


@both
def test_the_farmer_has_the_published_profit_vss_and_evpi(method):
    problem = Problem(*farmer())
    found, for_the_mean = method(problem), method(Problem(*farmer([1.0]))).x
    knowing = np.mean([method(Problem(*farmer([harvest]))).objective for harvest in (1.2, 1, 0.8)])
    assert found.x == pytest.approx([170, 80, 250])
    assert found.objective == pytest.approx(-108_390)
    assert problem.costs(for_the_mean).mean() - found.objective == pytest.approx(1_150)
    assert found.objective - knowing == pytest.approx(7_016, abs=0.5)


@both
def test_the_power_plants_have_the_published_cost(method):
    assert method(Problem(*lands())).objective == pytest.approx(381.853, abs=5e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_problem_agrees_with_scipy_in_any_units(seed):
    arrays, integer = some_problem(seed)
    least = reference(arrays, integer)
    for given, money in [(arrays, 1), in_other_units(arrays, integer, seed)]:
        problem = Problem(*given, integer=integer)
        for method in METHODS.values():
            if np.isinf(least):
                with pytest.raises(ValueError, match="infeasible" if least > 0 else "unbounded"):
                    method(problem)
                continue
            found = method(problem)
            bill = problem.score(found.x).mean
            assert np.array([found.objective, bill]) / money == pytest.approx(least, 1e-7, 1e-7)
            assert least - 1e-6 * (1 + abs(least)) <= found.lower_bound / money <= least + 1e-12
            assert (found.x[integer] == found.x[integer].round()).all()


def test_the_random_problems_are_of_every_kind():
    drawn = [
        (arrays, whole, reference(arrays, whole)) for arrays, whole in map(some_problem, SEEDS)
    ]
    solved = [(arrays, whole) for arrays, whole, least in drawn if np.isfinite(least)]
    assert {np.inf, -np.inf} <= {least for *_, least in drawn}
    for is_of_kind in [
        lambda c, q, T, whole: c.min() < 0 and q.min() < 0,
        lambda c, q, T, whole: q.ndim == 2,
        lambda c, q, T, whole: T.ndim == 3,
        lambda c, q, T, whole: whole.any(),
    ]:
        assert sum(is_of_kind(a[0], a[3], a[5], whole) for a, whole in solved) >= 5


@pytest.mark.parametrize("seed", range(30))
def test_costs_agree_with_scipy_and_prices_give_a_true_cut(seed):
    c, _, _, *second = some_problem(seed)[0]
    arrays = c, None, None, *second
    problem, (x, other) = Problem(*arrays), np.random.default_rng(seed).uniform(0, 5, (2, len(c)))
    assert problem.costs(x) == pytest.approx(reference_costs(arrays, x))
    if not np.isfinite(problem.costs(x)).all():
        with pytest.raises(ValueError, match=r"scenario \d+ is (infeasible|unbounded)"):
            problem.shadow_prices(x)
        return
    prices = problem.shadow_prices(x)
    here, there = (
        c @ at + (prices * (problem.h - problem.T @ at)).sum(axis=1) for at in (x, other)
    )
    assert here == pytest.approx(problem.costs(x))
    assert (there <= problem.costs(other) + 1e-7).all()


@pytest.mark.parametrize("gap", [0.3, 0.02, 1e-4])
def test_the_bound_is_true_at_any_gap(gap):
    problem = SIX.problem(SIX.days(300, seed=3))
    found, least = l_shaped(problem, gap), extensive(problem).objective
    assert found.lower_bound <= least <= found.objective * (1 + 1e-12)
    assert found.objective - found.lower_bound <= gap * found.objective
    assert problem.costs(found.x).mean() == pytest.approx(found.objective)


@both
@pytest.mark.parametrize("price", [1e3, 1e6, 1e9, 1e12, 1e20])
def test_a_prohibitive_price_is_a_rule_against_losses(method, price):
    usual = SIX.problem(SIX.days(20, seed=1))
    lossless = Problem(usual.c, None, None, usual.q[:45], usual.W[:, :45], usual.T, usual.h)
    found, least = method(SIX.problem(SIX.days(20, seed=1), recourse=price)), method(lossless)
    assert found.objective == pytest.approx(least.objective, rel=1e-6)
    assert found.lower_bound <= least.objective


@both
@pytest.mark.parametrize("limit", [(None, None), ([[-1]], [-1e18])])
def test_a_rare_disaster_is_worth_guarding_against(method, limit):
    found = method(Problem([1], *limit, [1e10], [[1]], [[1]], [[1], [1000]], [1 - 1e-9, 1e-9]))
    assert found.x == pytest.approx([1000])
    assert 999 < found.lower_bound <= 1000


@both
@pytest.mark.parametrize("seed", [0, 18, 55, 90])
def test_limits_that_mean_none_and_specks_of_rounding_change_nothing(method, seed):
    (c, A, b, q, W, T, h, chances), integer = some_problem(seed)
    least = reference((c, A, b, q, W, T, h, chances), integer)
    limited = np.vstack([A, -np.eye(len(c))]), np.r_[b, np.full(len(c), -1e15)]
    specked = [values + 1e-17 * (values == 0) for values in (q, W, T, h)]
    for arrays in [(c, *limited, q, W, T, h), (c, A, b, *specked)]:
        assert method(Problem(*arrays, chances, integer=integer)).objective == pytest.approx(least)


@both
@pytest.mark.parametrize("seed", range(5))
def test_one_trunk_is_m3(method, seed):
    demand, one = np.random.default_rng(seed).integers(0, 30, (4, 6)), np.eye(6)
    step = one - np.eye(6, k=-1)
    A, T = np.block([[-step, 30 * one], [step, 30 * one]]), np.c_[one, 0 * one]
    changes = np.arange(12) >= 6
    m3 = Problem(np.where(changes, 25, 2), A, [0] * 12, [9] * 6, one, T, demand, integer=changes)
    bill = rb.evaluate([rb.RER(9)], rb.Scenarios(demand), rb.Tariff(25, 2), rb.Penalty(4.5))
    assert method(m3).objective == pytest.approx(bill["RER 9"].average_cost)


KIOSK = {"c": [5], "A": None, "b": None, "q": [20], "W": [[1]], "T": [[1]], "h": [[10], [20]]}


@both
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (
            {"A": [[-1]], "b": [1]},
            "infeasible: the constraints of the first stage have no solution$",
        ),
        ({"A": [[2], [-2]], "b": [1, -1], "integer": [True]}, "no solution in whole numbers"),
        ({"A": [[-1]], "b": [-15], "W": [[0]]}, "infeasible: scenario 1 has no solution"),
        ({"A": [[-1]], "b": [1], "q": [-1]}, "infeasible"),
        (
            {"W": [[0]], "T": [[[1]], [[-1]]], "h": [[10], [-5]]},
            "no first stage leaves every scenario",
        ),
        ({"c": [-1]}, r"unbounded: x\[0\] can improve"),
        ({"c": [-1], "integer": [True]}, "unbounded"),
        ({"q": [-1]}, "unbounded: the second stage"),
    ],
)
def test_a_problem_with_no_optimum_says_why(method, change, cause):
    with pytest.raises(ValueError, match=cause):
        method(Problem(**KIOSK | change))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"h": [10, 20]}, r"h has shape \(2,\); it needs a row for each scenario"),
        ({"T": [[[1]]] * 3}, r"T has shape \(3, 1, 1\).* \(1, 1\) or \(2, 1, 1\)"),
        ({"q": [1, 2]}, "q has shape"),
        ({"A": [[1]]}, "b is None"),
        ({"A": [[1, 1]], "b": [0]}, "A has shape"),
        ({"W": [[1], [1, 2]]}, "W has rows of different lengths"),
        ({"c": ["5"]}, r"c\[0\] is '5'; it must be a number"),
        ({"h": [[1], [np.nan]]}, r"h\[1, 0\] is nan"),
        ({"probabilities": [0.5, 0.6]}, "add up to 1.1"),
        ({"probabilities": [-1, 2]}, "negative"),
        ({"integer": [0, 1]}, "integer must be True or False for each of the 1"),
        ({"h": [[1]] * 6, "probabilities": [0.166667] * 6}, "add up to 1.000002,"),
        ({"h": [[1], [np.inf]]}, r"h\[1, 0\] is inf"),
        ({"W": np.broadcast_to(1.0, (10_000, 10_000))}, "the most is 50,000,000 numbers"),
    ],
)
def test_misshapen_input_names_its_cause(change, cause):
    with pytest.raises(ValueError, match=cause):
        Problem(**KIOSK | change)


def test_a_plan_that_breaks_the_first_stage_costs_inf_and_the_arrays_are_copies():
    h = np.array([[10.0], [20.0]])
    problem = Problem(**KIOSK | {"A": [[-1]], "b": [-15], "h": h})
    h[:] = 0
    assert problem.costs([15]).tolist() == [75, 175]
    assert problem.costs([16]).tolist() == problem.costs([-1]).tolist() == [np.inf] * 2


@both
@pytest.mark.parametrize("big_m", [8, 1e6, 1e9, 1e10, 1e15])
def test_m3_has_its_optimum_at_any_big_m(method, big_m):
    one, weeks, changes = np.eye(3), [[2, 4, 6], [2, 6, 6], [4, 8, 4]], np.arange(6) >= 3
    step = one - np.eye(3, k=-1)
    A, T = np.block([[-step, big_m * one], [step, big_m * one]]), np.c_[one, 0 * one]
    found = method(Problem(2 + changes, A, [0] * 6, [9] * 3, one, T, weeks, integer=changes))
    assert (found.objective, found.lower_bound) == pytest.approx((44, 44))


@both
def test_a_binary_cannot_be_nearly_0_and_still_open_a_big_m(method):
    A, h = [[1e9, -1], [-1, 0]], [[0.4], [0.8]]
    problem = Problem([1000, 50], A, [0, -1], [2000], [[1]], [[0, 1]], h, integer=[True, False])
    found = method(problem)
    assert found.x == pytest.approx([1, 0.8])
    assert (found.objective, problem.score(found.x).mean) == pytest.approx((1040, 1040))
    assert problem.score([0, 0.8]).mean == problem.score([0.5, 0.8]).mean == np.inf


@both
@pytest.mark.parametrize("limit", [1e6, 1e12, 1e18, 1e25, 1e31, 1e40, 1e200, np.inf])
def test_a_huge_limit_in_the_second_stage_is_no_limit(method, limit):
    h = [[30, -limit], [20, -limit], [10, -limit]]
    found = method(Problem([5], None, None, [8, 20], [[1, 1], [-1, 0]], [[1], [0]], h))
    assert found.objective == pytest.approx(380 / 3)


@both
def test_a_huge_limit_that_binds_is_kept(method):
    found = method(Problem([-1, 5], [[-1, 0]], [-1e12], [20], [[1]], [[0, 1]], [[10], [20]]))
    assert found.x[0] == 1e12
    assert found.objective == pytest.approx(100 - 1e12, rel=1e-9)


@both
def test_an_impossible_scenario_does_not_set_the_units(method):
    found = method(Problem(**KIOSK | {"h": [[10], [20], [1e9]], "probabilities": [0.5, 0.5, 0]}))
    assert (*found.x, found.objective) == pytest.approx((20, 100))


@both
def test_whole_numbers_that_cannot_add_up_are_refused(method):
    A, b = [[40, 100, -20], [-40, -100, 20]], [250, -250]
    problem = Problem([1, 1, 1], A, b, [20], [[1]], [[1, 0, 0]], [[1], [2]], integer=[True] * 3)
    with pytest.raises(ValueError, match="no solution in whole numbers"):
        method(problem)


def test_a_score_is_weighted_by_the_probabilities():
    score = Problem(**KIOSK, probabilities=[0.9, 0.1]).score([10])
    assert score.costs.tolist() == [50, 250]
    assert score.mean == pytest.approx(70)
    assert score.values(1) == {"y": {0: 10}}


@both
def test_a_trunk_may_be_named_from_either_end_and_an_office_by_a_word(method):
    days = [[40, 10, 10], [10, 40, 10], [10, 10, 40]]
    towns = dict(zip(["Oslo", "Bern", "Os"], THREE.places.values(), strict=True))
    for network in [
        Network(THREE.places, ("AB", "BC", "CA")),
        Network(towns, ("OsloBern", "Bern-Os", "Os-Oslo")),
    ]:
        found = method(network.problem(days))
        assert (*found.x, found.objective) == pytest.approx((25, 25, 25, 375))
    with pytest.raises(ValueError, match="'AD' must join two"):
        Network(THREE.places, ("AB", "AD"))
