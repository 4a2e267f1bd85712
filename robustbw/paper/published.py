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


# Average cost; average, minimum and maximum deviation in per cent; rank.
TABLE2 = """
DED       422,733  31.68  17.19  57.27  16
DSU 0.05  402,780  25.47  17.23  45.97  13
DSU 0.1   389,400  21.30  14.47  36.32   9
DSU 0.2   380,749  18.60  13.67  27.12   5
DSU 0.3   388,634  21.06  14.99  32.29   8
DSU 0.4   404,725  26.07  19.98  39.16  10
DWC       432,299  34.66  22.82  51.49  15
SCC 0.8   377,575  17.62  12.59  26.45   4
SCC 0.85  379,130  18.10  12.90  28.16   6
SCC 0.9   382,857  19.26  14.61  31.43   7
CC 0.8    413,255  28.73  21.71  43.53  11
CC 0.85   416,191  29.65  22.66  44.74  12
CC 0.9    420,141  30.88  22.28  46.48  14
RER 38    370,638  15.46   9.92  24.06   2
RER 50    368,441  14.77  10.31  22.62   1
RER 75    371,997  15.88  10.56  25.75   3
"""
TABLE3 = """
DED       409,361  27.52  23.23  34.70  10
DSU 0.05  403,219  25.60  21.16  33.14   9
DSU 0.1   395,743  23.28  17.36  30.11   8
DSU 0.2   391,714  22.02  16.65  30.01   7
DSU 0.3   397,267  23.75  18.09  35.75  11
DSU 0.4   410,928  28.01  20.94  41.66  12
DWC       432,299  34.66  22.82  51.49  16
SCC 0.8   379,568  18.24  14.37  24.94   1
SCC 0.85  381,429  18.82  14.52  25.48   2
SCC 0.9   385,637  20.13  16.38  29.56   6
CC 0.8    413,688  28.87  21.71  43.53  13
CC 0.85   416,271  29.67  22.74  44.74  14
CC 0.9    420,486  30.98  24.21  46.48  15
RER 38    388,297  20.96  15.93  27.95   5
RER 50    384,607  19.81  16.32  27.42   4
RER 75    383,122  19.34  15.07  26.90   3
"""

# Average cost; average deviation and its standard deviation in per cent; rank. The left half is
# with the penalty, and the right with adaptation.
TABLE4 = """
DED       431,138  32.45  10.66  15    415,374  27.61   4.11  12
DSU 0.05  409,841  25.91   7.90  11    405,740  24.65   3.53  10
DSU 0.1   396,783  21.90   5.55   9    401,172  23.24   3.38   9
DSU 0.2   386,182  18.64   3.23   6    394,881  21.31   2.37   7
DSU 0.3   392,220  20.49   3.44   8    399,371  22.69   3.31   8
DSU 0.4   407,271  25.12   4.29  10    413,036  26.89   4.13  11
DWC       431,587  32.59   6.17  16    431,587  32.59   6.17  16
SCC 0.8   381,367  17.16   3.17   4    383,746  17.89   2.31   2
SCC 0.85  381,770  17.28   3.17   5    383,678  17.87   2.94   1
SCC 0.9   386,829  18.84   3.32   7    389,246  19.58   3.15   5
CC 0.8    416,042  27.81   4.73  12    416,662  28.00   4.55  13
CC 0.85   418,068  28.43   5.61  13    418,326  28.51   5.66  14
CC 0.9    421,794  29.58   5.91  14    422,006  29.64   5.95  15
RER 38    375,203  15.27   4.03   3    390,696  20.03   2.98   6
RER 50    371,850  14.24   3.32   1    387,000  18.89   3.02   4
RER 75    374,424  15.03   3.36   2    385,422  18.41   2.62   3
"""


def _read(text: str, cert: int, columns: slice, *deviations: str) -> PublishedTable:
    rows = {}
    for line in text.strip().splitlines():
        cost, *percents, rank = line[10:].replace(",", "").split()[columns]
        average, *shares = (round(float(percent) / 100, 4) for percent in percents)
        others = dict(zip(deviations, shares, strict=True))
        rows[line[:10].strip()] = PublishedRow(int(cost), average, int(rank), **others)
    return PublishedTable(cert, MappingProxyType(rows))


PUBLISHED: Mapping[str, PublishedTable] = MappingProxyType(
    {
        "table2": _read(TABLE2, 321_023, slice(5), "min_deviation", "max_deviation"),
        "table3": _read(TABLE3, 321_023, slice(5), "min_deviation", "max_deviation"),
        "table4_penalty": _read(TABLE4, 325_511, slice(4), "std_deviation"),
        "table4_adaptation": _read(TABLE4, 325_511, slice(4, 8), "std_deviation"),
    }
)
