"""Strategies: ways to turn scenarios into a policy. ``str(strategy)`` is its name in tables."""

from robustbw.strategies.on_levels import OnLevels
from robustbw.strategies.papers import CC, DED, DSU, DWC, RER, SCC, SingleAllocation
from robustbw.strategies.protocol import Strategy
from robustbw.strategies.replan import Replan
from robustbw.strategies.risk import Budgeted, CVaR, MinMaxRegret, TopUpRecourse

__all__ = ["CC", "DED", "DSU", "DWC", "RER", "SCC", "SingleAllocation", "Strategy"]
__all__ += ["Budgeted", "CVaR", "MinMaxRegret", "OnLevels", "Replan", "TopUpRecourse"]
