"""Draw the README's picture: python docs/plan.py"""

from pathlib import Path

import robustbw as rb
from robustbw import charts, paper

scenarios, _ = paper.instance(seed=0)
tariff = rb.Tariff(fixed=850, variable=5)
plan = rb.RER(50).plan(scenarios, tariff)
picture = charts.plan_picture(plan, scenarios, tariff, title="RER 50").figure()
picture.savefig(Path(__file__).with_suffix(".png"))
