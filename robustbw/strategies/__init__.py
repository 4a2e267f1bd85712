"""Strategies: ways to turn scenarios into a policy. ``str(strategy)`` is its name in tables."""
