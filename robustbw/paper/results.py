"""Sum up many instances in one table, with confidence intervals, beside a published one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from robustbw._statistics import margin_of, spearman
from robustbw._table import Table
from robustbw.evaluation import ByName, Comparison, Score, rank
from robustbw.paper.published import PUBLISHED, PublishedTable


@dataclass(frozen=True)
class Row:
    """One strategy over many instances.

    Attributes:
        average_cost: Its cost, shortfall included, averaged over weeks and instances.
        average_deviation: The deviation of that average from CERT's.
        min_deviation: The least deviation within an instance, averaged over instances.
        max_deviation: The greatest, averaged likewise.
        std_deviation: The standard deviation of the deviation, over all weeks scored.
        coverage: The share of those weeks in which the plan was never short.
        average_margin: Half the width of a 95% confidence interval for `average_deviation`.
            None if there was only one instance.
        max_margin: The same for `max_deviation`.
    """

    average_cost: float
    average_deviation: float
    min_deviation: float
    max_deviation: float
    std_deviation: float
    coverage: float
    average_margin: float | None
    max_margin: float | None
    _samples: Mapping[str, tuple[float, ...]] = field(repr=False)


def _summarise(scores: Sequence[Score]) -> Row:
    costs = np.array([score.average_cost for score in scores])
    cert = np.array([score.cert.mean() for score in scores])
    deviations = np.array([score.deviations for score in scores])
    ratio = costs.mean() / cert.mean()
    # The delta method: to first order, a ratio of means varies as the mean of these terms does.
    average = ratio - 1 + (costs - ratio * cert) / cert.mean()
    # Instances are independent and an instance's weeks are not, so a sample is an instance.
    worst = deviations.max(axis=1)
    return Row(
        average_cost=float(costs.mean()),
        average_deviation=float(ratio - 1),
        min_deviation=float(deviations.min(axis=1).mean()),
        max_deviation=float(worst.mean()),
        std_deviation=float(deviations.std(ddof=1)) if deviations.size > 1 else 0.0,
        coverage=float(np.mean([score.coverage for score in scores])),
        average_margin=margin_of(average),
        max_margin=margin_of(worst),
        _samples={"average_deviation": tuple(average), "max_deviation": tuple(worst)},
    )


class Results(ByName[Row]):
    """A `Row` for each strategy, by name. The experiments return these."""

    def __init__(
        self, title: str, instances: Sequence[Comparison], ranked_by: str, table: str = ""
    ) -> None:
        self._title, self._ranked_by, self._key = title, ranked_by, table
        super().__init__({n: _summarise([one[n] for one in instances]) for n in instances[0]})
        self._cert = [float(next(iter(one.values())).cert.mean()) for one in instances]

    @property
    def instances(self) -> int:
        """How many instances were run."""
        return len(self._cert)

    @property
    def cert(self) -> float:
        """The average cost of CERT."""
        return float(np.mean(self._cert))

    @property
    def ranks(self) -> dict[str, int]:
        """The ranks, best first. Tables 2 and 3 rank by maximum deviation, others by average."""
        return rank({name: getattr(row, self._ranked_by) for name, row in self.items()})

    @property
    def published(self) -> PublishedTable | None:
        """The paper's version of this table, if it has one."""
        return PUBLISHED.get(self._key)

    @property
    def correlation(self) -> float:
        """Spearman's correlation with the published ranks, over the strategies in both tables."""
        shared, ranks = self._shared(), self.ranks
        theirs = [PUBLISHED[self._key].rows[name].rank for name in shared]
        return spearman([ranks[name] for name in shared], theirs)

    @property
    def mean_error(self) -> float:
        """The mean distance between our average deviations and the published ones."""
        ours = np.array([self[name].average_deviation for name in self._shared()])
        theirs = [PUBLISHED[self._key].rows[name].average_deviation for name in self._shared()]
        return float(np.abs(ours - theirs).mean())

    def lead(self, first: str, second: str, by: str | None = None) -> tuple[float, float | None]:
        """Return how far `first` is below `second`, and the 95% margin of that difference.

        Both met the same instances, so this margin is often narrower than their own two.
        `by` is "average_deviation" or "max_deviation"; by default, what the table ranks by.
        """
        by = by or self._ranked_by
        if by not in self[first]._samples:
            raise ValueError(f"by is {by!r}; it must be 'average_deviation' or 'max_deviation'")
        differences = np.subtract(self[second]._samples[by], self[first]._samples[by])
        return float(differences.mean()), margin_of(differences)

    def _shared(self) -> list[str]:
        shared = [name for name in self if self.published and name in self.published.rows]
        if len(shared) < 2:
            raise ValueError("these results share fewer than two strategies with a published table")
        return shared

    def _table(self) -> Table:
        columns = {"av. cost": "average_cost", "av. dev": "average_deviation"}
        if self._ranked_by == "max_deviation":
            columns |= {"min. dev": "min_deviation", "max. dev": "max_deviation"}
        else:
            columns |= {"st. dev": "std_deviation"}
        printed = self.published.rows if self.published else {}
        cert = _cell("cert", self.cert, None, self.published)
        lines = [["CERT", cert, *[""] * len(columns)]]
        for name, place in self.ranks.items():
            row, theirs = self[name], printed.get(name)
            margins = {"average_deviation": row.average_margin, "max_deviation": row.max_margin}
            ours = {of: getattr(row, of) for of in columns.values()} | {"rank": place}
            lines.append([name, *(_cell(of, ours[of], margins.get(of), theirs) for of in ours)])
        note = "; the paper's figures in brackets" if self.published else ""
        title = f"{self._title} ({self.instances} instances; deviations in %{note})"
        return Table(["strategy", *columns, "rank"], lines, title)


def _cell(measure: str, ours: float, margin: float | None, printed: object) -> str:
    scale, form = (100, ".1f") if measure.endswith("deviation") else (1, ",.0f")
    text = f"{scale * ours:{form}}" + ("" if margin is None else f" ±{100 * margin:.1f}")
    return f"{text} [{scale * getattr(printed, measure):{form}}]" if printed else text
