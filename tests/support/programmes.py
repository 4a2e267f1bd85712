"""Pieces of mixed-integer programmes, which share no code with the package."""

import highspy
import numpy as np

HIGHEST = 250  # above every level in these tests


def model():
    mip = highspy.Highs()
    mip.silent()
    mip.setOptionValue("mip_rel_gap", 0)
    mip.setOptionValue("mip_feasibility_tolerance", 1e-9)
    return mip


def add_levels(mip, tariff, periods, capacity=None):
    """Return a level for each period, and what they cost."""
    fixed, variable = (np.broadcast_to(price, periods) for price in (tariff.fixed, tariff.variable))
    levels, cost = [tariff.initial_level], 0
    for t in range(periods):
        level, changes = (
            mip.addVariable(ub=HIGHEST if capacity is None else capacity),
            mip.addBinary(),
        )
        mip.addConstr(level - levels[-1] <= HIGHEST * changes)
        mip.addConstr(levels[-1] - level <= HIGHEST * changes)
        levels.append(level)
        cost += float(fixed[t]) * changes + float(variable[t]) * level
    return levels[1:], cost


def add_shortfall(mip, week, levels):
    """Return the units that the levels miss in a week."""
    missing = [mip.addVariable() for _ in week]
    for demand, level, short in zip(week, levels, missing, strict=True):
        mip.addConstr(level + short >= float(demand))
    return sum(missing)


def least(mip, objective):
    mip.minimize(objective)
    assert mip.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return mip.getObjectiveValue()
