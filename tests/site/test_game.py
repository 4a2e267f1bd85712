"""The planning games that open the book. The browser's bills must be Python's."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

import robustbw as rb

pytestmark = pytest.mark.browser

TARIFF, PENALTY = rb.Tariff(2000, 20), rb.Penalty(10)


class Game:
    def __init__(self, page, number):
        self.root = page.locator(".rb-game").nth(number)
        self.grips, self.sheet = self.root.get_by_role("slider"), self.root.locator(".rb-sheet")
        self.facts = json.loads(self.root.locator("script").text_content())
        self.days = rb.Scenarios(self.facts["demand"])

    def levels(self):
        return self.grips.evaluate_all("(grips) => grips.map((grip) => +grip.ariaValueNow)")

    def type_levels(self, levels):
        for grip, now, wanted in zip(self.grips.all(), self.levels(), levels, strict=True):
            pages, steps = divmod(round((wanted - now) / self.facts["step"]), 4)
            grip.focus()
            # Up first, since a level cannot pass through the floor.
            for key in ["ArrowUp"] * steps + ["PageUp"] * pages + ["PageDown"] * -pages:
                grip.page.keyboard.press(key)

    def expect_pythons_bill(self):
        bill = PENALTY.costs(rb.Plan(self.levels(), TARIFF), self.days, TARIFF).mean()
        expect(self.root.locator(".rb-total b")).to_have_text(f"{bill:,.0f}")


@pytest.mark.parametrize("number", [0, 1])
def test_pythons_best_plan_can_be_matched_by_keyboard(visit, number):
    game = Game(visit("book/index.html"), number)
    game.expect_pythons_bill()
    best = rb.RER(200).plan(game.days, TARIFF).levels
    for grip in game.grips.all():
        grip.press("Home")
    game.expect_pythons_bill()
    expect(game.root.locator(".rb-verdict")).to_contain_text("above the best")
    game.type_levels(best)
    assert game.levels() == best.tolist()
    game.expect_pythons_bill()
    expect(game.root.locator(".rb-verdict")).to_contain_text("No plan is cheaper")


@pytest.mark.parametrize("how", ["mouse", "touch"])
def test_a_stroke_sets_the_periods_that_it_crosses(visit, drag, how):
    game = Game(visit("book/index.html", "phone" if how == "touch" else "desktop"), 0)
    start, top = game.facts["start"], game.facts["top"]
    stroke = [
        (0.5 / 12, start / top),
        (0.5 / 12, 0.6),
        (0.5 / 12, 100 / top),
        (3.5 / 12, 100 / top),
    ]
    drag(game.sheet, stroke, how)
    assert game.levels() == [100] * 4 + [start] * 8
    game.expect_pythons_bill()
    game.root.get_by_role("button", name="Start again").click()
    assert game.levels() == [start] * 12


def test_a_finger_away_from_the_plan_scrolls_and_a_tap_sets_a_level(visit, drag):
    game = Game(visit("book/index.html", "phone"), 0)
    before = game.levels()
    scrolled = drag(game.sheet, [(0.5, 0.1), (0.5, 0.3), (0.5, 0.5)], "touch")
    assert scrolled > 0
    assert game.levels() == before
    game.sheet.tap(position={"x": 5, "y": 279})
    expect(game.grips.first).to_have_attribute("aria-valuenow", "0")
    assert game.levels()[1:] == before[1:]


def test_a_finger_that_stops_a_gliding_page_leaves_the_plan_alone(visit):
    game = Game(visit("book/index.html", "phone"), 0)
    before, page = game.levels(), game.sheet.page
    # Such a touch comes without a click. So does this one, which has no glide to catch in time.
    page.evaluate("addEventListener('touchend', (event) => event.preventDefault(), { once: true })")
    game.sheet.tap(position={"x": 5, "y": 279})
    assert game.levels() == before


@pytest.mark.parametrize("press", [{"button": "right"}, {"button": "middle"}])
def test_only_the_main_button_changes_the_plan(visit, press):
    game = Game(visit("book/index.html"), 0)
    before = game.levels()
    game.sheet.click(**press)
    assert game.levels() == before


def test_the_level_in_hand_is_written_clear_of_the_shortfall(visit):
    game = Game(visit("book/index.html", "phone"), 0)
    box = game.sheet.bounding_box()
    game.sheet.tap(position={"x": 0.45 * box["width"], "y": 0.8 * box["height"]})
    level = game.root.locator(".rb-level")
    expect(level).to_have_text(f"{game.levels()[5]:,}")
    label = level.bounding_box()
    assert 0 <= label["x"] < label["x"] + label["width"] <= box["x"]


def test_the_day_that_comes_is_hidden_until_asked_for_and_priced_as_python_does(visit):
    game = Game(visit("book/index.html"), 1)
    outcome = game.root.locator(".rb-outcome b")
    expect(outcome).to_have_count(0)
    levels = np.random.default_rng(0).integers(5, 25, 12) * game.facts["step"]
    game.type_levels(levels)
    for comes in game.facts["comes"][:2]:
        game.root.get_by_role("button", name="day").click()
        day = comes["demand"]
        plans = [rb.RER(200).plan(days, TARIFF) for days in (game.days, rb.Scenarios([day]))]
        bills = [PENALTY.cost(plan, day, TARIFF) for plan in [rb.Plan(levels, TARIFF), *plans]]
        expect(outcome).to_have_text([f"{bill:,.0f}" for bill in bills])
    game.grips.first.press("ArrowUp")
    expect(outcome).to_have_count(0)


def test_without_javascript_the_game_is_a_still(visit):
    game = visit("book/index.html", java_script_enabled=False).locator(".rb-game").first
    expect(game.get_by_role("img")).to_be_visible()
    expect(game.get_by_role("slider")).to_have_count(0)


def test_the_page_follows_a_dot_that_the_keyboard_moves(visit):
    page = visit("book/index.html")
    page.set_viewport_size({"width": 1280, "height": 400})
    game = Game(page, 0)
    for key in ("Home", "End"):
        game.grips.first.press(key)
        expect(game.grips.first).to_be_in_viewport(ratio=0.99)
        assert game.grips.first.bounding_box()["y"] > 48  # clear of the bar at the top
