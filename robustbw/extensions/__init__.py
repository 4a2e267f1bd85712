"""The problems that the paper's section 5 leaves open. The models and their prices are ours.

Each strategy minimises the expected bill on its scenarios, with a price `recourse` on every
missing unit, as RER does. Its policy has that bill as `objective`, and `bills` for other weeks.
A `Tree` can be replanned and held to levels. The other three buy more than one level a period, so
`Replan` and `OnLevels` refuse them.
"""

from collections.abc import Sequence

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


def plan_tree(
    scenarios: Scenarios, tariff: Tariff, forks: Sequence[int], *, recourse: float = 50
) -> TreePlan:
    """Make a `Tree` and plan with it."""
    return Tree(forks, recourse=recourse).plan(scenarios, tariff)


def plan_on_demand(
    scenarios: Scenarios,
    tariff: Tariff,
    premium: float,
    refusal: float = 0,
    *,
    reserve: bool = True,
    recourse: float = 50,
) -> OnDemandPlan:
    """Make an `OnDemand` and plan with it."""
    return OnDemand(premium, refusal, reserve=reserve, recourse=recourse).plan(scenarios, tariff)


def plan_two_providers(
    scenarios: Scenarios,
    first: Tariff,
    second: Tariff,
    *,
    capacities: Sequence[float | None] = (None, None),
    step: float | None = None,
    recourse: float = 50,
) -> SplitPlan:
    """Make a `TwoProviders` and plan with it."""
    strategy = TwoProviders(second, capacities=capacities, step=step, recourse=recourse)
    return strategy.plan(scenarios, expect("first", first, Tariff))


def plan_bucket(
    scenarios: Scenarios,
    tariff: Tariff,
    depth_price: float,
    *,
    depth: float | None = None,
    recourse: float = 50,
) -> BucketPlan:
    """Make a `Bucket` and plan with it."""
    return Bucket(depth_price, depth=depth, recourse=recourse).plan(scenarios, tariff)
