"""The problems that the paper's section 5 leaves open. The models and their prices are ours.

Each strategy minimises the expected bill on its scenarios, with a price `recourse` on every
missing unit, as RER does. Its policy has that bill as `objective`, and `bills` for other weeks.
A `Tree` can be replanned and held to levels. The other three buy more than one level a period, so
`Replan` and `OnLevels` refuse them.
"""

from collections.abc import Sequence
from typing import Any

from robustbw._checks import expect
from robustbw.extensions.bucket import BucketPlan
from robustbw.extensions.bucket_search import Bucket
from robustbw.extensions.on_demand import OnDemand, OnDemandPlan
from robustbw.extensions.tree import Tree, TreePlan
from robustbw.extensions.two_providers import SplitPlan, TwoProviders
from robustbw.model import Scenarios, Tariff

__all__ = ["Bucket", "OnDemand", "Tree", "TwoProviders"]
__all__ += ["BucketPlan", "OnDemandPlan", "SplitPlan", "TreePlan"]
__all__ += ["plan_bucket", "plan_on_demand", "plan_tree", "plan_two_providers"]


def plan_tree(scenarios: Scenarios, tariff: Tariff, forks: Sequence[int], **more: Any) -> TreePlan:
    """Short for ``Tree(forks, **more).plan(scenarios, tariff)``."""
    return Tree(forks, **more).plan(scenarios, tariff)


def plan_on_demand(
    scenarios: Scenarios, tariff: Tariff, premium: float, refusal: float = 0, **more: Any
) -> OnDemandPlan:
    """Short for ``OnDemand(premium, refusal, **more).plan(scenarios, tariff)``."""
    return OnDemand(premium, refusal, **more).plan(scenarios, tariff)


def plan_two_providers(
    scenarios: Scenarios, first: Tariff, second: Tariff, **more: Any
) -> SplitPlan:
    """Short for ``TwoProviders(second, **more).plan(scenarios, first)``."""
    return TwoProviders(second, **more).plan(scenarios, expect("first", first, Tariff))


def plan_bucket(
    scenarios: Scenarios, tariff: Tariff, depth_price: float, **more: Any
) -> BucketPlan:
    """Short for ``Bucket(depth_price, **more).plan(scenarios, tariff)``."""
    return Bucket(depth_price, **more).plan(scenarios, tariff)
