"""The paper's simulation study: its scenario generator, its experiments and its tables.

The default `Settings` depart from the paper in one count: they shift 8 to 12 periods each day,
where the paper states 8 to 12 for the whole scenario. That is seven times as many.
"""

from .experiments import STRATEGIES, OutOfSample, Reproduction, out_of_sample, reproduce
from .generator import basic_pattern, daily_curve, instance, unseen_weeks
from .published import PUBLISHED
from .results import Results, Row
from .settings import Settings

__all__ = [
    "PUBLISHED", "STRATEGIES", "OutOfSample", "Reproduction", "Results", "Row", "Settings",
    "basic_pattern", "daily_curve", "instance", "out_of_sample", "reproduce", "unseen_weeks",
]  # fmt: skip
