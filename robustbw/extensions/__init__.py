"""The problems that the paper's section 5 leaves open. The models and their prices are ours.

Each strategy minimises the expected bill on its scenarios, with a price `recourse` on every missing
unit, as RER does. By default that is ten times the tariff's variable cost. Its policy has that bill
as `objective`, and `bills` for other weeks.

A `Tree` can be replanned and held to levels. The other three buy more than one level a period, so
each returns a `Contract`, which `Replan` refuses. `TwoProviders` can be held to levels.
"""

from robustbw.extensions.bucket import BucketPlan
from robustbw.extensions.bucket_search import Bucket
from robustbw.extensions.on_demand import OnDemand, OnDemandPlan
from robustbw.extensions.tree import Tree, TreePlan
from robustbw.extensions.two_providers import SplitPlan, TwoProviders

__all__ = ["Bucket", "OnDemand", "Tree", "TwoProviders"]
__all__ += ["BucketPlan", "OnDemandPlan", "SplitPlan", "TreePlan"]
