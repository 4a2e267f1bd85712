"""The exercises of ``book/token-bucket.ipynb``."""

from itertools import accumulate

import numpy as np

from robustbw.extensions.bucket import balances
from robustbw.teaching.checks.numerals import LOSS
from robustbw.teaching.checks.samples import some_demand
from robustbw.teaching.checks.task import Array, Equals, Fresh, Random, Task


def _lost(demand: Array, rate: float, depth: float) -> float:
    rates = np.full(len(demand), rate)
    return -float(sum(min(balance[0], 0) for balance in balances(demand[None], rates, depth)))


def _least_depth(demand: Array, rate: float) -> float:
    gone = accumulate(demand - rate, lambda before, more: max(before + more, 0), initial=0)
    return float(max(gone))


def _above(demand: Array, rate: float) -> float:
    return float(np.maximum(demand - rate, 0).sum())


def _fresh_bursts(random: Random) -> Fresh:
    demand = random.integers(1, 14, 7).astype(float)
    rate, depth = float(random.integers(4, 7)), float(random.integers(4, 9))
    return {"demand": demand, "rate": rate, "depth": depth} if _lost(demand, rate, depth) else None


def _tokens_left(demand: Array, rate: float, depth: float) -> Array:
    rates = np.full(len(demand), rate)
    return np.concatenate(list(balances(demand[None], rates, depth))).clip(0, depth)


TASKS = {
    "bucket-loss": Task(
        "demand, rate, depth", Equals(_lost),
        "Add the rate and take the demand. Then hold the result between 0 and the depth.",
        {
            "That is the loss with no bucket.": lambda demand, rate, _: _above(demand, rate),
            "The bucket refills when the demand is below the rate.":
                lambda demand, rate, depth: _above(demand, rate) - depth,
        },
        fresh=_fresh_bursts,
        unit=LOSS,
        steps={"The tokens left after each period": _tokens_left},
    ),
    "least-depth": Task(
        "demand, rate", Equals(_least_depth),
        "Follow the tokens that are gone from a full bucket. They can never be fewer than 0.",
        {
            "A burst can last for several periods.": lambda b, rate: max(b.max() - rate, 0),
            "The bucket refills between bursts.": _above,
        },
        lambda random, size: (some_demand(random, size + 2), float(random.integers(3, 8))),
        edges={
            "A demand that never exceeds the rate needs no depth.": ([2, 0, 3], 4.0),
            "With a rate of 0, the bucket never refills.": ([2, 0, 3], 0.0),
            "There may be only one period.": ([6.5], 4.0),
            "A period at exactly the rate does not refill the bucket.": ([6, 4, 7], 4.0),
        },
    ),
}  # fmt: skip
