"""The paper's simulation study: its scenario generator, its experiments and its tables.

The default `Settings` depart from the paper in one count: they shift 8 to 12 periods each day,
where the paper states 8 to 12 for the whole scenario. That is seven times as many.
"""

from robustbw.paper.experiments import (
    STRATEGIES,
    OutOfSample,
    Reproduction,
    out_of_sample,
    reproduce,
)
from robustbw.paper.generator import basic_pattern, daily_curve, instance, unseen_weeks
from robustbw.paper.published import PUBLISHED
from robustbw.paper.results import Results, Row
from robustbw.paper.settings import Settings

__all__ = [
    "PUBLISHED", "STRATEGIES", "OutOfSample", "Reproduction", "Results", "Row", "Settings",
    "basic_pattern", "daily_curve", "instance", "out_of_sample", "reproduce", "unseen_weeks",
]  # fmt: skip
