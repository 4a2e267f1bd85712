"""Six generated weeks for the commands to read, and a way to read their plans back."""

import numpy as np
import pandas as pd
from traffic_samples import noise

import robustbw as rb

DEMAND = noise(6 * 336).reshape(6, 336)
TIMES = pd.date_range("2024-01-08", periods=DEMAND.size, freq="30min")
TARIFF = rb.Tariff(fixed=40, variable=2)
PRICES = "--fixed 40 --variable 2"


def levels_of(reservations):
    def period(time):
        day = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"].index(time[:3])
        return 48 * day + 2 * int(time[4:6]) + int(time[7:]) // 30

    levels = np.full(336, np.nan)
    for row in reservations:
        levels[period(row["from"]) : period(row["to"])] = float(row["level"])
    return levels
