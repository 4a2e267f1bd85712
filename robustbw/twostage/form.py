"""The arrays of a two-stage programme, and the units in which HiGHS is given them."""

from dataclasses import dataclass, replace

import numpy as np

from robustbw._checks import Array, Flags

FAR = 46  # powers of two, which is 14 powers of ten


@dataclass(frozen=True, eq=False, repr=False)
class Form:
    """Checked arrays. `q` and `T` have a leading axis of scenarios only if they are random."""

    c: Array
    A: Array
    b: Array
    q: Array
    W: Array
    T: Array
    h: Array
    probabilities: Array
    integer: Flags

    def used(self, x: Array) -> Array:
        """Return T x, with a row for each scenario."""
        return np.broadcast_to(self.T @ x, self.h.shape)

    def without_costs(self) -> "Form":
        """Return the form in which every feasible x is optimal."""
        return replace(self, c=0 * self.c, q=np.zeros(self.W.shape[1]))


@dataclass(frozen=True, eq=False)
class Units:
    """What 1 stands for in a scaled form: in each entry of x, each row of h, and in money."""

    x: Array
    h: Array
    money: float


def scaled(form: Form) -> tuple[Form, Units]:
    """Choose units in which the numbers are near 1.

    HiGHS's tolerances are absolute. Given demands in terabits it would take them all for zero, and
    given bits it could never meet a constraint closely enough.
    """
    first, firsts = form.A.shape[1], len(form.b)
    q, T, h = _typical(form.q, 1), _typical(form.T, 2), _typical(form.h, 1)
    # An upper limit may be huge, to mean none. Where h can set the units of x instead, it should.
    is_limit = (form.b < 0) & h.any() & ~form.A[:, ~T.any(axis=0)].any(axis=1)
    above = np.c_[form.A, np.zeros((firsts, len(q))), np.where(is_limit, 0, form.b)]
    sizes = _sizes(np.vstack([np.r_[form.c, q, 0], above, np.c_[T, form.W, h]]))
    # A whole number must stay whole, so its column is scaled as the right-hand sides are.
    rows, columns = _balance(sizes[1:], tied=np.r_[form.integer, np.zeros(len(q), bool), True])
    row_units, units = 2.0 ** (rows + columns[-1]), 2.0 ** (columns[-1] - columns[:-1])
    b_unit, h_unit, x_unit, y_unit = (
        row_units[:firsts],
        row_units[firsts:],
        units[:first],
        units[first:],
    )
    # A cost far above 1 is much safer than one far below, so the cheaper stage sets the money.
    stages = np.split((sizes[0, :-1] + np.log2(units))[:, None], [first])
    typical = [_median(costs)[0] for costs in stages if np.isfinite(costs).any()]
    money = 2.0 ** round(min(typical, default=0))
    small = Form(
        form.c * x_unit / money, form.A * x_unit / b_unit[:, None], form.b / b_unit,
        form.q * y_unit / money, form.W * y_unit / h_unit[:, None],
        form.T * x_unit / h_unit[:, None], form.h / h_unit, form.probabilities, form.integer,
    )  # fmt: skip
    return small, Units(x_unit, h_unit, float(money))


def _typical(values: Array, dimensions: int) -> Array:
    return np.asarray(abs(values).mean(axis=0)) if values.ndim > dimensions else values


def _sizes(table: Array) -> Array:
    """Return the logarithms of the entries that say something of the units. Others are NaN."""
    sizes = np.log2(np.where(table == 0, np.nan, abs(table)))
    across, down = np.fmax.reduce(sizes, axis=1)[:, None], np.fmax.reduce(sizes, axis=0)
    is_rounding = (sizes < across - FAR) & (sizes < down - FAR)  # such as cos(π / 2)
    sizes[is_rounding] = np.nan
    return sizes


def _balance(sizes: Array, tied: Flags) -> tuple[Array, Array]:
    """Find a whole number for each row and column, whose sum is near the size of their entry."""
    columns = np.zeros(sizes.shape[1])
    # Means undo any change of units. Medians then take no notice of a lone huge or tiny number.
    for middle, rounds in [(_mean, 12), (_median, 6)]:
        for _ in range(rounds):
            before, rows = columns, middle((sizes - columns).T)
            left = sizes - rows[:, None]
            columns = middle(left)
            columns[tied] = middle(left[:, tied].reshape(-1, 1))
            if (columns == before).all():  # so every later round would be the same
                break
    return rows.round(), columns.round()


def _mean(sizes: Array) -> Array:
    """Of each column, leaving out NaN. An empty column gives 0, where NumPy's own would warn."""
    known = np.isfinite(sizes)
    return np.asarray(np.where(known, sizes, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1))


def _median(sizes: Array) -> Array:
    count, ordered = np.isfinite(sizes).sum(axis=0), np.sort(sizes, axis=0)  # NaN goes last
    each = np.arange(len(count))
    return np.where(count, (ordered[(count - 1) // 2, each] + ordered[count // 2, each]) / 2, 0)
