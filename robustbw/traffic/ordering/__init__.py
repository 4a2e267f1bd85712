"""From past weeks and a provider's offer to next week's order, and the evidence for it.

A `case.Case` holds what is given. `order.py` makes the dated plan of it, and `trial.py` the
back-test. Both measure an `outcome` against the `baselines`. `page.py` puts them in a report.
"""
