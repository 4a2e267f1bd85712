"""Real traffic: read a monitoring tool's export as weeks, back-test on them, and order.

Reading a file needs pandas, which comes with the extra ``traffic``.
"""

from robustbw.traffic.ordering.billing import Bill
from robustbw.traffic.ordering.order import Order, order
from robustbw.traffic.ordering.prices import MonthlyTariff
from robustbw.traffic.planning.forecast import Forecast
from robustbw.traffic.planning.rolling import Backtest, backtest
from robustbw.traffic.reading import TrafficWarning, read_weeks
from robustbw.traffic.weeks import Weeks

__all__ = [
    "Backtest",
    "Bill",
    "Forecast",
    "MonthlyTariff",
    "Order",
    "TrafficWarning",
    "Weeks",
    "backtest",
    "order",
    "read_weeks",
]
