"""Two-stage problems with known optima, and a reference that shares no code with the package."""

from itertools import product

import numpy as np
import pyomo.environ as pyo
from scipy.linalg import block_diag
from scipy.optimize import linprog


def farmer(yields=(1.2, 1.0, 0.8)):
    """Birge and Louveaux's farmer. y buys wheat and corn, sells them, and sells beets twice."""
    tons = np.reshape(yields, (len(yields), -1)) * [2.5, 3, 20]
    W = [[1, 0, -1, 0, 0, 0], [0, 1, 0, -1, 0, 0], [0, 0, 0, 0, -1, -1], [0, 0, 0, 0, -1, 0]]
    T = [np.vstack([np.diag(row), np.zeros(3)]) for row in tons]
    q, h = [238, 210, -170, -150, -36, -10], [[200, 240, 0, -6000]] * len(tons)
    return [150, 230, 260], [[-1, -1, -1]], [-500], q, W, T, h, np.full(len(tons), 1 / len(tons))


def lands():
    """Louveaux and Smeers's power plants: four kinds, and three modes of demand."""
    c, q = np.array([10, 7, 16, 6]), np.outer([40, 45, 32, 55], [1, 0.6, 0.1]).ravel()
    W = np.vstack([-np.kron(np.eye(4), np.ones(3)), np.tile(np.eye(3), 4)])
    T, h = np.vstack([np.eye(4), np.zeros((3, 4))]), [[0, 0, 0, 0, d, 3, 2] for d in (3, 5, 7)]
    return c, [np.ones(4), -c], [12, -120], q, W, T, h, [0.3, 0.4, 0.3]


def some_problem(seed):
    """Small whole numbers, which make ties. Some are infeasible, and some are unbounded."""
    random = np.random.default_rng(seed)
    first, second, rows, firsts = random.integers([1, 1, 1, 0], [5, 6, 5, 3])
    count = random.choice([1, 2, 5, 12, 90])

    def draw(low, high, *shape, is_random=False):
        fixed = random.integers(low, high, shape).astype(float)
        return fixed + random.integers(0, 2, (count, *shape)) if is_random else fixed

    random_q, random_T, complete, capped, whole = random.random(5) < [0.3, 0.4, 0.4, 0.5, 0.3]
    A, b, W = draw(-2, 4, firsts, first), draw(-6, 4, firsts), draw(-2, 4, rows, second)
    q, T = draw(-1, 8, second, is_random=random_q), draw(-3, 4, rows, first, is_random=random_T)
    if complete:
        W, q = np.c_[W, np.eye(rows)], np.concatenate([q, np.full((*q.shape[:-1], rows), 20)], -1)
    if capped:
        A, b = np.vstack([A, -np.ones(first)]), np.r_[b, -17.5]
    chances = random.random(count) * (np.arange(count) != 3)
    arrays = draw(-3, 7, first), A, b, q, W, T, draw(-9, 9, count, rows), chances / chances.sum()
    return arrays, whole & (random.random(first) < 0.7)


def in_other_units(arrays, integer, seed):
    """Give each variable, each row and money a unit from 10⁻⁹ to 10⁹. Return money's too."""
    c, A, b, q, W, T, h, chances = arrays
    random = np.random.default_rng(seed)
    x, y, a, w, (money,) = (
        10 ** random.uniform(-9, 9, n) for n in [len(c), W.shape[1], len(b), len(W), 1]
    )
    x[integer] = 1
    rows = a[:, None], w[:, None]
    return (
        c * x * money,
        A * x * rows[0],
        b * a,
        q * y * money,
        W * y * rows[1],
        T * x * rows[1],
        h * w,
        chances,
    ), money


def reference(arrays, integer):
    """Return the optimum by SciPy: inf if nothing is feasible, and -inf if there is no limit."""
    c, A, b, q, W, T, h, chances = arrays
    linked = np.broadcast_to(T, (len(h), len(W), len(c))).reshape(-1, len(c))
    recourse = block_diag(*[W] * len(h))
    matrix = np.block([[A, np.zeros((len(A), recourse.shape[1]))], [linked, recourse]])
    cost = np.r_[c, (chances[:, None] * q).ravel()]
    whole = np.r_[integer, np.zeros(recourse.shape[1])]

    def least(cost, whole):
        options = {"mip_rel_gap": 0, "presolve": False}
        return linprog(cost, -matrix, -np.r_[b, h.ravel()], integrality=whole, options=options)

    if least(0 * cost, whole).status == 2:
        return np.inf
    return least(cost, whole).fun if least(cost, None).status == 0 else -np.inf


def reference_costs(arrays, x):
    """Return c·x + Q(x) in each scenario, each by a programme of its own."""
    c, _, _, q, W, T, h, _ = arrays
    floors, prices = h - T @ x, np.broadcast_to(q, (len(h), W.shape[1]))
    costs = []
    for price, floor in zip(prices, floors, strict=True):
        found, feasible = linprog(price, -W, -floor), linprog(0 * price, -W, -floor).success
        costs.append(found.fun if found.success else -np.inf if feasible else np.inf)
    return c @ x + np.array(costs)


USUAL = {"wheat": 2.5, "corn": 3, "beets": 20}


def farm(weather):
    """The same farmer in one year, as a profit, with the quota as a bound."""
    model = pyo.ConcreteModel()
    model.acres = pyo.Var(list(USUAL), domain=pyo.NonNegativeReals)
    model.buy = pyo.Var(["wheat", "corn"], domain=pyo.NonNegativeReals)
    model.sell = pyo.Var(list(USUAL), bounds=lambda _, crop: (0, 6000 if crop == "beets" else None))
    model.dump = pyo.Var(domain=pyo.NonNegativeReals)
    acres, buy, sell = model.acres, model.buy, model.sell
    tons = {crop: weather * USUAL[crop] * acres[crop] for crop in USUAL}
    feed = {"wheat": 200, "corn": 240}
    model.land = pyo.Constraint(expr=sum(acres.values()) <= 500)
    model.feed = pyo.Constraint(list(feed), rule=lambda _, c: tons[c] + buy[c] - sell[c] >= feed[c])
    model.beets = pyo.Constraint(expr=sell["beets"] + model.dump == tons["beets"])
    income = np.dot([170, 150, 36], list(sell.values())) + 10 * model.dump
    spent = np.dot([150, 230, 260], list(acres.values())) + np.dot([238, 210], list(buy.values()))
    model.profit = pyo.Objective(expr=income - spent, sense=pyo.maximize)
    return model


def some_model(seed, integer_recourse=False):
    """Return a function for one scenario, the scenarios, and their probabilities.

    It has equations, ranges, free and fixed variables, constants and either sense. Each kind of
    number may be random, a scenario may lack a constraint, and one may be impossible.
    """
    random = np.random.default_rng(seed)
    count, rows, sense = random.choice([1, 3, 6, 45]), random.integers(1, 5), random.choice([1, -1])

    def draw(low, high, *shape):
        varying = random.integers(0, 2, (count, *shape)) * (random.random() < 0.35)
        return random.integers(low, high, shape) + varying

    T, W, c, q = draw(-3, 4, rows, 3), draw(-2, 3, rows, 4), draw(-3, 5, 3), draw(-2, 6, 4)
    most, constant, absent = draw(2, 9, 4), draw(-50, 50), draw(0, 1, rows)
    h, kinds = random.integers(-9, 9, (count, rows)), random.integers(0, 4, rows)
    is_whole, is_complete, no_limit = (
        random.random() < 0.3,
        random.random() < 0.8,
        10.0 ** (9 + seed % 30),
    )
    chances = random.random(count) * (np.arange(count) != 1)

    def build(s):
        model = pyo.ConcreteModel()
        model.y = pyo.Var(
            range(4),
            bounds=lambda _, j: [(0, no_limit), (None, None), (-1, most[s, 2]), (0, most[s, 3])][j],
        )
        model.x = pyo.Var("ab", bounds=(-2, 7), domain=pyo.Integers if is_whole else pyo.Reals)
        model.free, model.one = pyo.Var(), pyo.Var(initialize=1)
        model.one.fix()
        model.y[3].domain = pyo.Integers if integer_recourse else pyo.Reals
        model.breach = pyo.Var(range(rows), [1, -1], bounds=(0, None if is_complete else 2))
        x, y = [*model.x.values(), model.free], list(model.y.values())
        model.own = pyo.Constraint(expr=(-4, model.free + x[0], 6))
        model.limits = pyo.Constraint(expr=(-20, y[1] - y[0], 20))
        model.cap = pyo.Constraint(expr=y[0] + y[2] <= 30)

        @model.Constraint(range(rows))
        def linked(_, i):
            body = T[s, i] @ x + W[s, i] @ y + model.breach[i, 1] - model.breach[i, -1] + model.one
            at = h[s, i]
            options = [body >= at, body <= at, body == at, (at, body, at + 3)]
            return pyo.Constraint.Skip if absent[s, i] else options[kinds[i]]

        cost = c[s] @ x + q[s] @ y + 15 * sum(model.breach.values()) + constant[s]
        model.goal = pyo.Objective(expr=sense * cost, sense=int(sense))
        return model

    return build, range(count), chances / chances.sum()


def by_pyomo(build, scenarios, chances, first_stage, alpha=0, weight=0):
    """Return the optimum of an extensive form that Pyomo builds and solves, or None."""
    whole = pyo.ConcreteModel()
    whole.rules, whole.eta = pyo.ConstraintList(), pyo.Var()
    whole.excess = pyo.Var(range(len(chances)), domain=pyo.NonNegativeReals)
    parts, total = [build(scenario) for scenario in scenarios], weight * whole.eta
    for s, part in enumerate(parts):
        whole.add_component(f"scenario{s}", part)
        [objective] = part.component_data_objects(pyo.Objective)
        objective.deactivate()
        for name in first_stage * (s > 0):
            for index, one in part.component(name).items():
                whole.rules.add(one == parts[0].component(name)[index])
        cost = int(objective.sense) * objective.expr
        whole.rules.add(whole.excess[s] >= cost - whole.eta)
        total += chances[s] * ((1 - weight) * cost + weight / (1 - alpha) * whole.excess[s])
    for one in whole.component_data_objects(pyo.Var):  # the limits that mean none
        one.setub(None if (one.ub or 0) >= 1e9 else one.ub)
    whole.cost = pyo.Objective(expr=total)
    found = pyo.SolverFactory("highs").solve(
        whole, load_solutions=False, options={"mip_rel_gap": 0}
    )
    return (
        int(objective.sense) * found.problem.upper_bound
        if pyo.check_optimal_termination(found)
        else None
    )


def switches(seed, big_m):
    """Depots that must be open to serve, with the big M in either stage and written either way.

    Return a function for one scenario, the demands, their probabilities and the true optimum, which
    comes from trying every set of open depots with no M at all.
    """
    random = np.random.default_rng(seed)
    unit, count = 10.0 ** random.integers(-3, 4), random.choice([2, 4, 9])
    fixed, price = random.integers(5, 120, 4), random.integers(1, 5, 4) / unit
    fare = random.integers(0, 9, (4, 2)) / unit
    demand, chances = random.integers(0, 20, (count, 2)) * unit, random.dirichlet(np.ones(count))
    demand[0], chances[0] = demand[0] * 10.0 ** random.integers(0, 6), 0
    chances /= chances.sum()

    def build(wanted):
        model = pyo.ConcreteModel()
        model.flag = pyo.Var(range(4), domain=pyo.Binary)
        model.size = pyo.Var(range(4), domain=pyo.NonNegativeReals)
        model.sent = pyo.Var(range(4), range(2), domain=pyo.NonNegativeReals)
        model.lost = pyo.Var(range(2), domain=pyo.NonNegativeReals)
        is_open = [1 - z if seed & 1 else z for z in model.flag.values()]
        sent = [sum(model.sent[i, :]) for i in range(4)]
        gated = sent if seed & 2 else model.size
        model.gate = pyo.Constraint(
            range(4), rule=lambda _, i: gated[i] <= big_m * unit * is_open[i]
        )
        model.room = pyo.Constraint(range(4), rule=lambda _, i: sent[i] <= model.size[i])
        model.serve = pyo.Constraint(
            range(2), rule=lambda _, j: sum(model.sent[:, j]) + model.lost[j] >= wanted[j]
        )
        later = fare.ravel() @ list(model.sent.values()) + 15 / unit * sum(model.lost.values())
        model.cost = pyo.Objective(expr=fixed @ is_open + price @ list(model.size.values()) + later)
        return model

    def with_open(is_open):
        W = np.block([[-np.kron(np.eye(4), np.ones(2)), np.zeros((4, 2))], [np.tile(np.eye(2), 5)]])
        T, h = np.r_[np.diag(is_open), np.zeros((2, 4))], np.c_[np.zeros((count, 4)), demand / unit]
        q = np.r_[fare.ravel() * unit, 15, 15]
        arrays = price * unit, np.zeros((0, 4)), [], q, W, T, h, chances
        return fixed @ is_open + reference(arrays, np.zeros(4))

    return build, demand, chances, min(map(with_open, product([0, 1], repeat=4)))
