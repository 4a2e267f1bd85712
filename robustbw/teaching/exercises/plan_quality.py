"""The exercises of ``book/plan-quality.ipynb``."""

import math

import numpy as np

from robustbw.teaching.checks.numerals import BANDWIDTH, MONEY
from robustbw.teaching.checks.samples import some_demand
from robustbw.teaching.checks.task import Array, Equals, Fresh, Random, Task


def _gap_limit(ours: Array, best: Array, t: float, ddof: int = 1) -> float:
    gaps = ours - best
    return float(gaps.mean() + t * gaps.std(ddof=ddof) / np.sqrt(len(gaps)))


def _scores(levels: Array, weeks: Array) -> Array:
    return np.asarray((weeks / levels).max(axis=1))


def _rank(count: int, confidence: float) -> int:
    return math.ceil(confidence * (count + 1))


def _smallest(scores: Array, k: int) -> float:
    return float(np.sort(scores)[k - 1]) if k <= len(scores) else math.inf


def _conformal(levels: Array, weeks: Array, confidence: float, shift: int = 0) -> float:
    return _smallest(_scores(levels, weeks), _rank(len(weeks), confidence) + shift)


def _some_held_out(random: Random, size: int) -> tuple[Array, Array, float]:
    """Ratios and confidences are exact in binary, so that rounding cannot move a rank."""
    periods = 2 + size // 5
    weeks = some_demand(random, size + size // 6, periods)
    weeks[0] *= random.random() < 0.8  # now and then, a week of zeros
    return random.choice([2.0, 4.0, 8.0], periods), weeks, float(random.choice([0.5, 0.75, 0.875]))


def _fresh_batches(random: Random) -> Fresh:
    """The gaps have a whole mean and a whole standard deviation."""
    best, tries = random.integers(90, 120, 4), random.integers(1, 20, (200, 4))
    gaps = tries[(tries.mean(axis=1) % 1 == 0) & (tries.std(axis=1, ddof=1) % 1 == 0)]
    return {"ours": best + gaps[0], "best": best} if len(gaps) else None


TASKS = {
    "gap-limit": Task(
        "ours, best, t", Equals(_gap_limit, slack=0.05),
        "Take the difference in each batch. Add t standard errors to the mean of those.",
        {
            "That is the estimate of the gap. Add the margin for its noise.":
                lambda ours, best, t: _gap_limit(ours, best, 0),
            "The sample standard deviation divides by n - 1.":
                lambda ours, best, t: _gap_limit(ours, best, t, ddof=0),
            "The mean of n gaps varies less than one gap does: divide by the root of n.":
                lambda ours, best, t: _gap_limit(ours, best, t * np.sqrt(len(ours))),
        },
        fresh=_fresh_batches,
        unit=f"{MONEY}|95%(?= upper| limit)",
        steps={"The mean of the gaps, and their standard deviation":
            lambda ours, best, t: [(ours - best).mean(), (ours - best).std(ddof=1)]},
    ),
    "calibrate-by-hand": Task(
        "levels, weeks", Equals(lambda r, b: r * _conformal(r, b, 0.6), slack=0.05),
        "Score each week by the least factor that would have covered it. How many gaps do the "
        "four scores leave?",
        {
            "The largest score gives more than was promised.": lambda r, b: r * _scores(r, b).max(),
            "The new week is a fifth draw, so count five gaps.":
                lambda r, b: r * _conformal(r, b, 0.6, shift=-1),
        },
        unit=BANDWIDTH,
    ),
    "conformal-factor": Task(
        "levels, weeks, confidence", Equals(_conformal),
        "Score each of the n weeks by its largest ratio of demand to level. Take the m-th smallest "
        "score, where m is confidence * (n + 1) rounded up, or np.inf if there is no m-th.",
        {
            "Work out m from n + 1, not from n: the week to come counts too.":
                lambda r, b, alpha: _smallest(_scores(r, b), _rank(len(b) - 1, alpha)),
            "np.quantile interpolates between scores. Sort them, and take the m-th smallest.":
                lambda r, b, alpha: np.quantile(_scores(r, b), alpha),
            "A week is covered only if every period is, so take its largest ratio, not the mean.":
                lambda r, b, alpha: _smallest((b / r).mean(axis=1), _rank(len(b), alpha)),
            "Python counts from 0, so the m-th smallest score has the index m - 1.":
                lambda r, b, alpha: _conformal(r, b, alpha, shift=1),
            "If m is more than n, even the largest score promises too little. Return np.inf.":
                lambda r, b, alpha: min(_conformal(r, b, alpha), _scores(r, b).max()),
            "If m equals n, there is still an m-th smallest score: it is the largest.":
                lambda r, b, a: _conformal(r, b, a) if _rank(len(b), a) < len(b) else math.inf,
        },
        _some_held_out,
        edges={
            "With no weeks there is no m-th smallest score.": ([2, 4], np.zeros((0, 2)), 0.5),
            "Equal scores each have a rank of their own.": ([2], [[4], [4], [6]], 0.5),
        },
    ),
}  # fmt: skip
