"""Tables 2, 3 and 4 of Heckmann, Schmitt and Steinmetz, as printed.

Our results are compared with these figures, and never computed from them.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType


@dataclass(frozen=True)
class PublishedRow:
    """One printed row. Deviations are shares, and a column that the table lacks is None."""

    average_cost: float
    average_deviation: float
    rank: int
    min_deviation: float | None = None
    max_deviation: float | None = None
    std_deviation: float | None = None


@dataclass(frozen=True)
class PublishedTable:
    """One printed table: its average cost of CERT, and a `PublishedRow` for each strategy."""

    cert: float
    rows: Mapping[str, PublishedRow]


def _robustness(rows: dict[str, tuple[int, float, float, float, int]]) -> PublishedTable:
    table = {
        name: PublishedRow(cost, _share(average), rank, _share(least), _share(most))
        for name, (cost, average, least, most, rank) in rows.items()
    }
    return PublishedTable(321_023, MappingProxyType(table))


def _performance(rows: dict[str, tuple[int, float, float, int]]) -> PublishedTable:
    table = {
        name: PublishedRow(cost, _share(average), rank, std_deviation=_share(spread))
        for name, (cost, average, spread, rank) in rows.items()
    }
    return PublishedTable(325_511, MappingProxyType(table))


def _share(percent: float) -> float:
    return round(percent / 100, 4)


# Average cost; average, minimum and maximum deviation in per cent; rank.
TABLE2 = _robustness(
    {
        "DED": (422_733, 31.68, 17.19, 57.27, 16),
        "DSU 0.05": (402_780, 25.47, 17.23, 45.97, 13),
        "DSU 0.1": (389_400, 21.30, 14.47, 36.32, 9),
        "DSU 0.2": (380_749, 18.60, 13.67, 27.12, 5),
        "DSU 0.3": (388_634, 21.06, 14.99, 32.29, 8),
        "DSU 0.4": (404_725, 26.07, 19.98, 39.16, 10),
        "DWC": (432_299, 34.66, 22.82, 51.49, 15),
        "SCC 0.8": (377_575, 17.62, 12.59, 26.45, 4),
        "SCC 0.85": (379_130, 18.10, 12.90, 28.16, 6),
        "SCC 0.9": (382_857, 19.26, 14.61, 31.43, 7),
        "CC 0.8": (413_255, 28.73, 21.71, 43.53, 11),
        "CC 0.85": (416_191, 29.65, 22.66, 44.74, 12),
        "CC 0.9": (420_141, 30.88, 22.28, 46.48, 14),
        "RER 38": (370_638, 15.46, 9.92, 24.06, 2),
        "RER 50": (368_441, 14.77, 10.31, 22.62, 1),
        "RER 75": (371_997, 15.88, 10.56, 25.75, 3),
    }
)
TABLE3 = _robustness(
    {
        "DED": (409_361, 27.52, 23.23, 34.70, 10),
        "DSU 0.05": (403_219, 25.60, 21.16, 33.14, 9),
        "DSU 0.1": (395_743, 23.28, 17.36, 30.11, 8),
        "DSU 0.2": (391_714, 22.02, 16.65, 30.01, 7),
        "DSU 0.3": (397_267, 23.75, 18.09, 35.75, 11),
        "DSU 0.4": (410_928, 28.01, 20.94, 41.66, 12),
        "DWC": (432_299, 34.66, 22.82, 51.49, 16),
        "SCC 0.8": (379_568, 18.24, 14.37, 24.94, 1),
        "SCC 0.85": (381_429, 18.82, 14.52, 25.48, 2),
        "SCC 0.9": (385_637, 20.13, 16.38, 29.56, 6),
        "CC 0.8": (413_688, 28.87, 21.71, 43.53, 13),
        "CC 0.85": (416_271, 29.67, 22.74, 44.74, 14),
        "CC 0.9": (420_486, 30.98, 24.21, 46.48, 15),
        "RER 38": (388_297, 20.96, 15.93, 27.95, 5),
        "RER 50": (384_607, 19.81, 16.32, 27.42, 4),
        "RER 75": (383_122, 19.34, 15.07, 26.90, 3),
    }
)

# Average cost; average deviation and its standard deviation in per cent; rank.
TABLE4_PENALTY = _performance(
    {
        "DED": (431_138, 32.45, 10.66, 15),
        "DSU 0.05": (409_841, 25.91, 7.90, 11),
        "DSU 0.1": (396_783, 21.90, 5.55, 9),
        "DSU 0.2": (386_182, 18.64, 3.23, 6),
        "DSU 0.3": (392_220, 20.49, 3.44, 8),
        "DSU 0.4": (407_271, 25.12, 4.29, 10),
        "DWC": (431_587, 32.59, 6.17, 16),
        "SCC 0.8": (381_367, 17.16, 3.17, 4),
        "SCC 0.85": (381_770, 17.28, 3.17, 5),
        "SCC 0.9": (386_829, 18.84, 3.32, 7),
        "CC 0.8": (416_042, 27.81, 4.73, 12),
        "CC 0.85": (418_068, 28.43, 5.61, 13),
        "CC 0.9": (421_794, 29.58, 5.91, 14),
        "RER 38": (375_203, 15.27, 4.03, 3),
        "RER 50": (371_850, 14.24, 3.32, 1),
        "RER 75": (374_424, 15.03, 3.36, 2),
    }
)
TABLE4_ADAPTATION = _performance(
    {
        "DED": (415_374, 27.61, 4.11, 12),
        "DSU 0.05": (405_740, 24.65, 3.53, 10),
        "DSU 0.1": (401_172, 23.24, 3.38, 9),
        "DSU 0.2": (394_881, 21.31, 2.37, 7),
        "DSU 0.3": (399_371, 22.69, 3.31, 8),
        "DSU 0.4": (413_036, 26.89, 4.13, 11),
        "DWC": (431_587, 32.59, 6.17, 16),
        "SCC 0.8": (383_746, 17.89, 2.31, 2),
        "SCC 0.85": (383_678, 17.87, 2.94, 1),
        "SCC 0.9": (389_246, 19.58, 3.15, 5),
        "CC 0.8": (416_662, 28.00, 4.55, 13),
        "CC 0.85": (418_326, 28.51, 5.66, 14),
        "CC 0.9": (422_006, 29.64, 5.95, 15),
        "RER 38": (390_696, 20.03, 2.98, 6),
        "RER 50": (387_000, 18.89, 3.02, 4),
        "RER 75": (385_422, 18.41, 2.62, 3),
    }
)

PUBLISHED: Mapping[str, PublishedTable] = MappingProxyType(
    {
        "table2": TABLE2,
        "table3": TABLE3,
        "table4_penalty": TABLE4_PENALTY,
        "table4_adaptation": TABLE4_ADAPTATION,
    }
)
