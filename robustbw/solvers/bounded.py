"""A plan that comes with a proof of how good it is."""

from dataclasses import dataclass

from robustbw.model import Plan, Tariff


@dataclass(frozen=True, init=False, eq=False, repr=False)
class BoundedPlan(Plan):
    """A plan that says how far from optimal it can be, on the scenarios it was made from.

    Attributes:
        objective: The value of what its strategy minimises.
        lower_bound: No plan that the strategy allows has an objective below this.
    """

    objective: float
    lower_bound: float

    def __init__(self, plan: Plan, tariff: Tariff, objective: float, bound: float) -> None:
        super().__init__(plan.levels, tariff)
        vars(self).update(objective=float(objective), lower_bound=float(min(bound, objective)))

    def __repr__(self) -> str:
        parts = [super().__repr__()[:-1]]
        if self.objective != self.cost:
            parts.append(f"objective {self.objective:,.2f}".removesuffix(".00"))
        if self.lower_bound != self.cost:
            parts.append(f"lower bound {self.lower_bound:,.2f}".removesuffix(".00"))
        return ", ".join(parts) + ">"


class RegretPlan(BoundedPlan):
    """A plan whose objective is its maximum relative deviation."""

    @property
    def max_deviation(self) -> float:
        """The objective, under the name that `Score` has for it."""
        return self.objective

    def __repr__(self) -> str:
        quality = f"max deviation {self.objective:.2%}, lower bound {self.lower_bound:.2%}"
        return f"{Plan.__repr__(self)[:-1]}, {quality}>"
