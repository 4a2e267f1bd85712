"""From past weeks and a provider's prices to next week's order, and the evidence for it.

Start with `order.py`, which `robustbw plan` calls too. It takes the `prices`, dates the plan by the
`calendar`, and has `billing` compare it with the baselines. `wording` and `report` present it.
"""
