"""The company's network of offices, for the chapters on routing and on cuts."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, compress, pairwise, permutations
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import Array
from robustbw.charts.chart import Chart, single
from robustbw.charts.marks import Axis, Line, Mark, Panel, Text

if TYPE_CHECKING:
    from robustbw.twostage import Problem

__all__ = ["SIX", "THREE", "Network"]

MOST_ROUTES = 3


@dataclass(frozen=True)
class Network:
    """Offices, and the trunks between them, named by their ends: "AB", or "Oslo-Bern".

    Attributes:
        places: Where each office is drawn.
        trunks: Each carries traffic both ways, up to its level in all.
    """

    places: Mapping[str, tuple[float, float]]
    trunks: tuple[str, ...]

    def __post_init__(self) -> None:
        if len(set(map(frozenset, self._ends))) < len(self.trunks):
            raise ValueError("two trunks join the same offices")

    @cached_property
    def _ends(self) -> list[tuple[str, str]]:
        ends = []
        for trunk in self.trunks:
            fits = [(a, b) for a, b in permutations(self.places, 2) if trunk in (a + b, f"{a}-{b}")]
            if len(fits) != 1:
                raise ValueError(f"the trunk {trunk!r} must join two of the offices, as in 'A-B'")
            ends += fits
        return ends

    @cached_property
    def _paths(self) -> list[list[str]]:
        found = (sorted(self._walks([a], b), key=len) for a, b in combinations(self.places, 2))
        return [path for paths in found for path in paths[:MOST_ROUTES]]

    def _walks(self, path: list[str], end: str) -> Iterator[list[str]]:
        if path[-1] == end:
            yield path
            return
        for office in self.places:
            if office not in path and {path[-1], office} in map(set, self._ends):
                yield from self._walks([*path, office], end)

    @cached_property
    def pairs(self) -> list[str]:
        """Every two offices, which is what a demand belongs to."""
        return [self._name(pair) for pair in combinations(self.places, 2)]

    @cached_property
    def routes(self) -> list[str]:
        """Up to three for each pair, the shortest first. "ACB" goes from A to B by way of C."""
        return [self._name(path) for path in self._paths]

    def _name(self, offices: Sequence[str]) -> str:
        return ("-" if max(map(len, self.places)) > 1 else "").join(offices)

    @cached_property
    def serves(self) -> Array:
        """A row for each pair and a column for each route, with 1 if the route joins the pair."""
        joined = [self._name([path[0], path[-1]]) for path in self._paths]
        return np.array([[ends == pair for ends in joined] for pair in self.pairs], float)

    @cached_property
    def uses(self) -> Array:
        """A row for each trunk and a column for each route, with 1 if the route runs over it."""
        steps = [list(map(set, pairwise(path))) for path in self._paths]
        return np.array([[set(ends) in route for route in steps] for ends in self._ends], float)

    @cached_property
    def joining(self) -> dict[str, list[str]]:
        """For each pair, the routes that join it."""
        return {
            p: list(compress(self.routes, row))
            for p, row in zip(self.pairs, self.serves, strict=True)
        }

    @cached_property
    def crossing(self) -> dict[str, list[str]]:
        """For each trunk, the routes that cross it."""
        return {
            t: list(compress(self.routes, row))
            for t, row in zip(self.trunks, self.uses, strict=True)
        }

    def loads(self, demand: ArrayLike) -> Array:
        """Return the traffic on each trunk, if every pair keeps to its shortest route."""
        return np.asarray(np.asarray(demand) @ self.uses[:, self.serves.argmax(axis=1)].T)

    def usual_demand(self, company: int = 0) -> Array:
        """Return each pair's expected demand, in Mbit/s. Each company has its own."""
        return np.random.default_rng([company, 0]).uniform(20, 100, len(self.pairs)).round()

    def days(self, count: int, seed: int, company: int = 0) -> Array:
        """Draw a row of demands for each day: independent, and lognormal with σ = 0.5."""
        noise = np.random.default_rng([company, 1, seed]).normal(size=(count, len(self.pairs)))
        return np.asarray(self.usual_demand(company) * np.exp(0.5 * noise - 0.5**2 / 2))

    def problem(self, demand: ArrayLike, variable: float = 5, recourse: float = 50) -> "Problem":
        """State the planning of these trunks in the general form, with its arrays."""
        from robustbw.twostage import Problem

        days, (trunks, routes), pairs = np.atleast_2d(demand), self.uses.shape, len(self.pairs)
        q = np.r_[np.zeros(routes), np.full(pairs, recourse)]
        W = np.block([[self.serves, np.eye(pairs)], [-self.uses, np.zeros((trunks, pairs))]])
        T = np.vstack([np.zeros((pairs, trunks)), np.eye(trunks)])
        h = np.hstack([days, np.zeros((len(days), trunks))])
        return Problem(np.full(trunks, variable), None, None, q, W, T, h)

    def picture(
        self,
        levels: ArrayLike,
        *,
        carried: ArrayLike | None = None,
        widest: float | None = None,
        title: str = "",
    ) -> Chart:
        """Draw each trunk as wide as its level, and fill it with the traffic that it carries."""
        levels = np.asarray(levels, dtype=float)
        flows = 0 * levels if carried is None else np.asarray(carried, dtype=float)
        pixels = 26 / (widest or levels.max() or 1)
        pipes: list[Mark] = []
        words: list[Mark] = []
        for ends, level, flow in zip(self._ends, levels, flows, strict=True):
            x, y = np.transpose([self.places[office] for office in ends])
            pipes.append(Line(x, y, max(1, round(pixels * level)), colour="demand"))
            pipes += [Line(x, y, round(pixels * flow), colour="RER")] if flow > 1e-6 else []
            text = f"{level:,.0f}" if carried is None else f"{flow:,.0f} of {level:,.0f}"
            words.append(Text(x.mean(), y.mean(), text, frame="grey"))
        words += [Text(*at, name, frame="ink", bold=True) for name, at in self.places.items()]
        panel = Panel(Axis(-0.12, 1.12), Axis(-0.14, 1.14), pipes + words, 210, title)
        said = ", ".join(f"{t} {level:.0f}" for t, level in zip(self.trunks, levels, strict=True))
        return single(panel, f"A map of {len(self.places)} offices, with trunks at levels {said}.")


THREE = Network({"A": (0.5, 1), "B": (0.1, 0), "C": (0.9, 0)}, ("AB", "AC", "BC"))
SIX = Network(
    {"A": (0, 0.5), "B": (0.28, 1), "C": (0.72, 1), "D": (1, 0.5), "E": (0.72, 0), "F": (0.28, 0)},
    ("AB", "BC", "CD", "DE", "EF", "AF", "BF", "CE"),
)
