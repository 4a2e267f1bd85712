"""The page of `robustbw plan --report`."""

import json
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from command_samples import DEMAND, PRICES, TIMES
from traffic_samples import table


class Page(HTMLParser):
    """The tags, the attributes and the words of `out.html`."""

    def __init__(self):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.source = Path("out.html").read_text("utf-8")
        self.feed(self.source)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


def test_it_holds_the_plan_the_backtest_and_the_notes(run):
    flags = f"in.csv {PRICES} --step 10 --currency EUR --percentile-price 900 --json"
    plan = json.loads(run(f"plan {flags} --forecast --report out.html")[1])
    test = json.loads(run(f"backtest {flags} --strategy 'rer on forecast'")[1])
    page, (row,) = Page(), test["strategies"]
    summary = page.text[page.text.index("In short") : page.text.index("The traffic")]
    assert f"invoice{row['invoice']:,.2f}" in summary
    assert f"the plan{row['average_cost']:,.2f} EUR" in page.text
    assert "RER" not in page.text[page.text.index("In short") :]  # the styles name its colour
    assert f"{row['unserved_traffic']:.2%} of the traffic" in summary
    assert f"{test['bills']['percentile']['cost']:,.2f} EUR" in summary
    assert f"{plan['cost']['expected_total']:,.2f} EUR a week" in page.text
    assert plan["notes"]
    assert all(note in page.text for note in plan["notes"])
    order = page.source[page.source.index("<h2>The order") :]
    assert order.count("<tr>") == 1 + len(plan["reservations"])
    assert page.tags.count("figure") == 3
    assert "credits" not in page.source


def test_it_needs_no_script_and_nothing_outside(run):
    run(f"plan in.csv {PRICES} --report out.html")
    page = Page()
    assert "script" not in page.tags
    assert [value for name, value in page.attributes if name in ("src", "href")] == ["data:,"]
    assert "url(" not in page.source
    assert "@import" not in page.source


def test_names_stay_text(run):
    Path("<u>{a}.csv").write_text(table(TIMES, DEMAND.ravel(), header="time,<em>R&D</em> Mbit/s"))
    assert run(f"plan '<u>{{a}}.csv' {PRICES} --currency '<b>\"&' --report out.html")[0] == 0
    page = Page()
    assert not {"u", "em", "b"} & set(page.tags)
    assert all(name in page.text for name in ("<u>{a}.csv", "<em>R&D</em>", '<b>"&'))


def test_one_week_has_no_backtest(run):
    Path("in.csv").write_text(table(TIMES[:336], DEMAND[0]))
    assert run(f"plan in.csv {PRICES} --report out.html")[0] == 0
    assert "None could be run: it needs at least 2 whole weeks" in Page().text
    assert "There is no back-test. In sample" in Page().text


@pytest.mark.parametrize("flags", ["--fixed 0 --variable 0", "--levels 0", "--adaptation 2"])
def test_odd_cases_are_drawn(run, flags):
    kept = np.r_[: 3 * 336, 4 * 336 : 6 * 336]  # a week is missing
    Path("in.csv").write_text(table(TIMES[kept], DEMAND.ravel()[kept]))
    assert run(f"plan in.csv {PRICES} {flags} --percentile-price 0 --report out.html")[0] == 0
    assert Page().tags.count("figure") == 3
    assert "nan%" not in Page().source
