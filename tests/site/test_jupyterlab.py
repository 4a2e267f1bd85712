"""The chapters in a real JupyterLab: how each is laid out, and controls that solve again."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

import robustbw as rb
from benchmarks.lab import PATIENCE, jupyterlab, open_notebook, run_all
from robustbw import paper

pytestmark = pytest.mark.browser

BOOK = Path(__file__).parents[2] / "book"
SOON = {"timeout": PATIENCE * 1000}
OWN_FIGURE = """
from matplotlib.figure import Figure
from robustbw.teaching import Slider, sliders

@sliders(slope=Slider("Slope", [0, 1, 2], start=1))
def draw(slope):
    figure = Figure()
    figure.add_subplot(ylim=(0, 2)).plot([0, slope])
    return figure
"""
FIGURES = [
    "import robustbw as rb\nfrom robustbw.teaching import *\ncharts.week([1, 2])",
    "@sliders(top=Slider('Top', [2, 3], start=2))\ndef draw(top): return charts.week([1, top])",
    "plan_game([1, 2], rb.Tariff(1, 1), step=1)",
]

# What a reader would stumble over in the open notebook's text.
FAULTS = """() => {
    const notebook = jupyterapp.shell.currentWidget.content;
    const seen = (root, selector) =>
        [...root.querySelectorAll(selector)].filter((part) => part.checkVisibility());
    const faults = [];
    const report = (fault, part) => faults.push(`${fault}: ${part.textContent.slice(0, 50)}`);

    const parts = "p, li, th, td, h1, h2, h3, summary, .myst-aside-title, .katex-display";
    const blocks = seen(notebook.node, `.myst :is(${parts}), .jp-CodeCell`)
        .map((part) => [part, part.getBoundingClientRect()]);
    for (const [k, [part, a]] of blocks.entries()) {
        for (const [other, b] of blocks.slice(k + 1)) {
            const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
            const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
            if (across > 2 && down > 2 && !part.contains(other)) report("overlaps", part);
        }
    }
    for (const part of seen(notebook.node, ".myst summary, .katex-error")) {
        const unknown = part.textContent.includes("Unknown Directive");
        if (unknown || part.matches(".katex-error")) report("not understood", part);
    }
    for (const [k, { node, model, inputHidden }] of notebook.widgets.entries()) {
        const predicts = /:class: predict|Predict then slide/.test(model.sharedModel.getSource());
        if (predicts && notebook.widgets[k + 2].node.checkVisibility()) report("is spoiled", node);
        const tags = model.getMetadata("tags") ?? [];
        if (!tags.includes("solution") && !tags.includes("rubric")) continue;
        const told = model.type === "code"
            ? !inputHidden || model.outputs.length > 0
            : inputHidden || seen(node, ".myst :is(p, li)").length > 0;  // collapsed, a line shows
        if (told) report("gives the answer away", node);
    }
    return faults;
}"""
OPEN = """async ([path, kernelPreference]) => {
    jupyterapp.shell.currentWidget.dispose();
    const panel = await jupyterapp.commands.execute("docmanager:open", { path, kernelPreference });
    await panel.context.ready;
    await panel.revealed;
    return jupyterapp.shell.currentWidget.context.path;
}"""
# A copy of the open notebook, as JupyterLab would save it, opened with no kernel.
REOPEN = """async (trusted) => {
    const content = (window.saved ??= jupyterapp.shell.currentWidget.context.model.toJSON());
    for (const cell of content.cells) cell.metadata.trusted = trusted;
    const path = `saved-${trusted}.ipynb`;
    await jupyterapp.serviceManager.contents.save(path, { type: "notebook", content });
    jupyterapp.shell.currentWidget.dispose();
    const kernelPreference = { shouldStart: false, canStart: false };
    await jupyterapp.commands.execute("docmanager:open", { path, kernelPreference });
}"""
NO_KERNEL = {"shouldStart": False, "canStart": False}
# Run All does to a Markdown cell what this command does, which needs no kernel.
RUN_THE_TEXT = "async () => { await jupyterapp.commands.execute('notebook:render-all-markdown') }"
UNFOLD = "async () => { await jupyterapp.commands.execute('notebook:expand-all-headings') }"
ALL_SHOWN = """() => jupyterapp.shell.currentWidget.content.widgets.every(
    (cell) => cell.model.type !== "markdown" || cell.node.querySelector(".myst > *")
)"""


@pytest.fixture(scope="module")
def lab(busy_browser, tmp_path_factory):
    # Copies, since JupyterLab saves what it runs.
    folder = tmp_path_factory.mktemp("lab")
    shutil.copytree(BOOK, folder, dirs_exist_ok=True)
    own = nbformat.read(folder / "index.ipynb", 4)
    own.cells = [nbformat.v4.new_code_cell(OWN_FIGURE)]
    nbformat.write(own, folder / "own.ipynb")
    own.cells = list(map(nbformat.v4.new_code_cell, FIGURES))
    nbformat.write(own, folder / "figures.ipynb")
    with jupyterlab(folder) as address:
        yield address


@pytest.fixture(scope="module")
def tab(lab, busy_browser):
    """JupyterLab takes longer to load than a chapter does to run, so most tests share one."""
    page = busy_browser.new_page(viewport={"width": 1400, "height": 900}, has_touch=True)
    page.add_init_script("console.debug = () => {}")  # jupyterlab-myst logs every cell it draws
    open_notebook(page, lab.format("own.ipynb"))
    yield page
    page.close()


@pytest.fixture
def run(tab):
    def open_and_run(name):
        tab.evaluate(OPEN, [f"{name}.ipynb", {}])
        assert_it_runs_cleanly(tab)
        tab.evaluate(UNFOLD)
        return tab

    return open_and_run


def assert_it_runs_cleanly(page):
    run_all(page)
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
    assert page.evaluate(FAULTS) == []


def test_jupyterlab_accepts_its_extensions():
    command = [sys.executable, "-m", "jupyterlab.labextensions", "list"]
    listed = subprocess.run(command, capture_output=True, text=True, check=True)
    said = listed.stdout + listed.stderr
    assert re.search(r"jupyterlab-myst .*OK", said)
    assert "not compatible" not in said


def test_no_chapter_overlaps_itself_or_gives_an_answer_away(tab):
    faults = {}
    for chapter in sorted(path.name for path in BOOK.glob("*.ipynb")):
        assert tab.evaluate(OPEN, [chapter, NO_KERNEL]) == chapter
        tab.evaluate(RUN_THE_TEXT)
        tab.wait_for_function(ALL_SHOWN)
        faults[chapter] = tab.evaluate(FAULTS)
    assert {chapter: found for chapter, found in faults.items() if found} == {}


def test_run_all_just_after_opening_fills_in_the_sites_numbers(lab, new_page, site):
    open_notebook(page := new_page(), lab.format("dynamic-programme.ipynb"))
    assert_it_runs_cleanly(page)  # its last values are far below the first screen
    source = (BOOK / "dynamic-programme.ipynb").read_text("utf-8")
    values = """() => jupyterapp.shell.currentWidget.content.widgets
        .flatMap((cell) => cell.model.getMetadata("user_expressions") ?? [])
        .map(({ result }) => result.data["text/plain"])"""
    page.wait_for_function(f"({values})().length === {source.count('{eval}')}")
    on_the_site = (site / "book/dynamic-programme.html").read_text("utf-8")
    assert [value for value in page.evaluate(values) if f">{value}<" not in on_the_site] == []
    expect(page.locator(".myst code", has_text="number(")).to_have_count(0)


def output_with(page, label):
    slider = page.locator(".rb-control", has_text=label)
    return page.locator(".jp-OutputArea-output", has=slider).first


def test_the_game_is_played_by_mouse_finger_and_keyboard(run, drag):
    game = run("index").locator(".rb-game").first
    grips, sheet = game.get_by_role("slider"), game.locator(".rb-sheet")
    start, top = (float(grips.first.get_attribute(f"aria-value{end}")) for end in ("now", "max"))
    for period, how in enumerate(["mouse", "touch"]):
        across = (period + 0.5) / 12
        drag(sheet, [(across, start / top), (across, 0.5), (across, 100 / top)], how)
    grips.nth(2).press("ArrowUp")
    expect(grips.nth(2)).to_be_focused()
    cost = rb.Plan([100, 100, start + 20, *[start] * 9], rb.Tariff(2000, 20)).cost
    parts = game.locator(".rb-parts span").all_inner_texts()
    assert sum(int(part.split()[1].replace(",", "")) for part in parts[:2]) == cost


def test_a_slider_solves_again_between_the_sites_stops(run):
    page = run("scc")
    output = output_with(page, "Fixed cost")
    output.get_by_role("button", name="Wed").click()
    output.get_by_role("slider").last.press("ArrowRight")
    [score] = rb.evaluate([rb.SCC(0.5)], paper.instance(0)[0], rb.Tariff(875, 5)).values()
    expect(output.locator(".rb-title")).to_contain_text(f"cost {score.average_cost:,.0f}", **SOON)
    expect(output.locator(".rb-week")).to_have_attribute("data-day", "2")


@pytest.mark.parametrize(
    ("chapter", "said"), [("dynamic-programme", "F(1) = 7"), ("cc", "we branch on A")]
)
def test_an_algorithm_is_stepped_through(run, chapter, said):
    output = output_with(run(chapter), "Step")
    output.get_by_role("button", name="Next").click()
    expect(output.locator(".rb-remark")).to_contain_text(said, **SOON)


def test_the_newsvendors_level_is_dragged(run, drag):
    output = output_with(run("rer"), "Level")
    before = output.locator(".rb-remark").inner_text()
    drag(output.locator(".rb-sheet").first, [(0.2, 0.5), (0.6, 0.5)], "mouse")
    expect(output.locator(".rb-value").first).to_have_text("500")
    expect(output.locator(".rb-remark")).not_to_have_text(before, **SOON)


def test_the_number_beside_a_slider_is_typed_in(run):
    output = output_with(run("own"), "Slope")
    number = output.get_by_role("textbox", name="Slope, as a number")
    for typed, shown in [("0", "0"), ("0,400", "0"), ("many", "0"), ("1,000", "2")]:
        number.fill(typed)
        number.press("Enter")
        expect(number).to_have_text(shown)
    expect(output.get_by_role("img")).to_have_attribute("alt", "The figure for Slope = 2", **SOON)


def test_a_readers_own_figure_follows_its_slider(run):
    output = output_with(run("own"), "Slope")
    output.get_by_role("slider").press("ArrowRight")
    expect(output.get_by_role("img")).to_have_attribute("alt", "The figure for Slope = 2", **SOON)
    assert output.get_by_role("img").evaluate("(image) => image.decode().then(() => image.width)")


def test_a_saved_chapter_shows_its_figures_whether_it_is_trusted_or_not(run):
    page = run("figures")
    stills, charts = page.locator("img.rb-image:visible"), page.locator(".rb-chart:visible")
    expect(charts).to_have_count(3, **SOON)
    expect(stills).to_have_count(0)
    for trusted, drawn in [(False, 0), (True, 1)]:
        page.evaluate(REOPEN, trusted)
        expect(stills).to_have_count(3 - drawn, **SOON)
        expect(charts).to_have_count(drawn)
        assert all(stills.evaluate_all("(all) => all.map((image) => image.naturalWidth)"))
        shown = page.locator(".jp-NotebookPanel .jp-OutputArea").all_inner_texts()
        assert not re.search("Box|widget", "".join(shown))


def test_a_download_reads_and_runs_without_jupyterlab_myst(site, new_page, tmp_path):
    shutil.copy(site / "_sources/book/dwc.ipynb", tmp_path)
    settings = tmp_path / "jupyter/labconfig/page_config.json"
    settings.parent.mkdir(parents=True)
    settings.write_text(json.dumps({"disabledExtensions": {"jupyterlab-myst": True}}))
    with jupyterlab(tmp_path) as address:
        open_notebook(page := new_page(), address.format("dwc.ipynb"))
        expect(page.locator(".jp-RenderedImage img").first).to_be_visible(**SOON)
        answer = page.locator(".jp-RenderedMarkdown details", has_text="It falls.")
        expect(answer).to_be_hidden()
        page.evaluate(UNFOLD)
        expect(answer.locator("strong")).to_be_hidden()
        answer.get_by_text("Answer").click()
        expect(answer.locator("strong")).to_be_visible()
        expect(page.locator(".myst")).to_have_count(0)

        run_all(page)
        expect(output_with(page, "Fixed cost").locator(".rb-chart")).to_be_visible(**SOON)
        expect(page.get_by_text("not attempted yet").last).to_be_visible(**SOON)
