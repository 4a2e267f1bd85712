"""The book's configuration and extension, tried on a book of one page."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell as code
from nbformat.v4 import new_markdown_cell as markdown

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
KERNEL = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
PICTURE = "from PIL import Image\nImage.new('RGB', (9, 9))"
SLIDER = """
from matplotlib.figure import Figure
from robustbw.teaching import Slider, sliders

@sliders(x=Slider("x", [0, 1], 0))
def draw(x):
    return Figure((1, 1), facecolor=str(x))
"""
CHART = "from robustbw.teaching import charts, check\n\ncharts.week([1, 2])"
HIDDEN = {"tags": ["remove-input"]}
PREDICT = "```{admonition} Predict\nWhich?\n\n- This.\n- That.\n```\n\n"
GOOD = [
    code(PICTURE, metadata={"mystnb": {"image": {"alt": "A black square"}}}),
    markdown("*Caption number {eval}`6 * 7`.*\n\n*Not a caption.*"),
    code(SLIDER),
    markdown("*A slider.*\n\n$$\\begin{aligned} a \\\\ b \\end{aligned} \\tag{3}$$"),
    code(CHART, metadata={"mystnb": {"image": {"alt": 'Two "bars"'}}}),
    markdown("*A chart.*"),
    code("secret = 6 * 8", metadata=HIDDEN),
    markdown("At first {eval}`secret` and {eval}`'<b>*'`, on [this page](index.ipynb)."),
    code("secret = 6 * 9", metadata=HIDDEN),
    markdown(PREDICT + "```{admonition} Answer\n**That.** It is {eval}`secret`.\n```"),
    code("import robustbw\nfrom tqdm.auto import tqdm\n\nbars = list(tqdm(range(3)))"),
    code("import tqdm\n\nbars = list(tqdm.trange(3))"),
    code("print('once', flush=True)\nprint('only', flush=True)"),
    code("# Checks on what the text says\nassert secret", metadata=HIDDEN),
    markdown("Version {eval}`robustbw.__version__`.\n\n## Exercises"),
    markdown("### Add\n\n**By hand** · ★★☆\n\nWhat is 1 + 1?", metadata={"tags": ["exercise"]}),
    markdown(
        "```{admonition} Hint\n:class: dropdown hint\nCount.\n```", metadata={"tags": ["hint"]}
    ),
    markdown(
        "```{admonition} Solution\n:class: dropdown\nIt is 2.\n```", metadata={"tags": ["solution"]}
    ),
    code("1 + 1", metadata={"tags": ["solution", "hide-cell"]}),
    markdown("- 1 point: for a TWO.", metadata={"tags": ["rubric", "remove-cell"]}),
    markdown("- 1 point: for the working.", metadata={"tags": ["rubric"]}),
]


def make_book(root, cells, other_pages=0):
    # The book gets its own copy of the package, for a test to edit.
    for folder in ["book/_ext", "book/_static", "robustbw"]:
        half_written = shutil.ignore_patterns("*.pyc.*")
        shutil.copytree(ROOT / folder, root / folder, ignore=half_written)
    shutil.copy(ROOT / "_config.yml", root)
    contents = "format: jb-book\nroot: book/index\n" + "chapters:\n" * bool(other_pages)
    for number in range(other_pages):
        (root / f"book/page{number}.md").write_text(f"# Page {number}\n")
        contents += f"  - file: book/page{number}\n"
    (root / "_toc.yml").write_text(contents)
    notebook = nbformat.v4.new_notebook(cells=[markdown("# Title"), *cells], metadata=KERNEL)
    nbformat.write(notebook, root / "book/index.ipynb")


def build(root, **variables):
    environment = {name: value for name, value in os.environ.items() if "GITHUB" not in name}
    path = os.pathsep.join(filter(None, [str(root), os.environ.get("PYTHONPATH")]))
    main = "from jupyter_book.cli.main import main; main()"
    return subprocess.run(
        [sys.executable, "-c", main, "build", ".", "--warningiserror", "--keep-going"],
        cwd=root,
        env=environment | {"PYTHONPATH": path, "PYTHONUTF8": "1"} | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )


def built_page(root, **variables):
    result = build(root, **variables)
    assert result.returncode == 0, result.stdout
    return (root / "_build/html/book/index.html").read_text("utf-8")


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    root = tmp_path_factory.mktemp("book")
    make_book(root, GOOD)
    return root


@pytest.fixture(scope="module")
def first_build(book):
    """The page and its download, read at once, since some tests build the book again."""
    return built_page(book), nbformat.read(book / "_build/html/_sources/book/index.ipynb", 4).cells


@pytest.fixture
def html(first_build):
    return first_build[0]


@pytest.fixture
def download(first_build):
    return first_build[1]


def test_captions_are_numbered_and_inside_their_figures(html):
    captions = re.findall(r"<figcaption>(.*?)</figcaption>\s*</figure>", html, re.DOTALL)
    texts = [re.sub("<.*?>", "", caption).strip("#\n ") for caption in captions]
    assert texts == ["Fig. 1 Caption number 42.", "Fig. 2 A slider.", "Fig. 3 A chart."]


def test_the_exercises_link_to_their_worksheet(book, html):
    links = re.findall(r'"(\.\./worksheets/.*?)"', html)
    assert links == ["../worksheets/index.ipynb"]
    assert (book / "_build/html/book" / links[0]).is_file()


def test_a_chart_takes_the_authors_alt_text(html):
    assert 'aria-label="Two &quot;bars&quot;"' in html


def test_a_hidden_cell_runs_and_leaves_no_trace(html):
    assert ">54<" in html
    assert "secret" not in html


def test_a_prediction_folds_its_answer_and_knows_the_right_option(html):
    assert 'data-right="1"' in html
    assert html.index('class="rb-reveal"') < html.index(">54<") < html.index("</details>")


def test_progress_bars_are_gone(html):
    assert "it/s" not in html.replace("Mbit/s", "")
    assert "jupyter.widget" not in html


def test_a_solutions_code_is_folded_with_its_words(html):
    assert "tag_solution" in html[html.index("It is 2.") :]
    assert "Show the code" not in html


def test_a_tagged_equation_is_left_as_written(html):
    assert r"\[\begin{aligned} a \\ b \end{aligned} \tag{3}\]" in html


def prose(cells):
    return "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def test_the_download_has_each_value_as_it_was_at_that_point(download):
    assert "At first 48 and &#60;b&#62;&#42;, on this page." in prose(download)
    assert "<summary><b>Answer</b></summary>\n\n**That.** It is 54." in prose(download)


def outputs_of(cell, field):
    return [output for output in cell.get("outputs", []) if field in output]


def test_the_download_has_what_a_cell_printed_just_once(download):
    printed = [output.text for cell in download for output in outputs_of(cell, "text")]
    assert printed == ["once\nonly\n"]


def test_the_download_has_a_picture_for_every_kind_of_figure(download):
    outputs = [output.data for cell in download for output in outputs_of(cell, "data")]
    assert ["image/png" in output for output in outputs] == [True, True, False, True]
    assert outputs[2]["text/plain"].startswith("A still for x = 0.")
    assert outputs[3]["text/plain"] == 'Two "bars"'


def test_the_download_ends_with_a_folded_solution_and_no_rubric(download):
    assert download[-1].source.startswith("<details>\n<summary><b>Solution")
    assert download[-1].source.endswith("It is 2.\n\n```python\n1 + 1\n```\n\n</details>")


def test_the_download_goes_without_the_authors_checks(download):
    assert not any("assert" in cell.source for cell in download)


def published_branch(site, folder):
    """Run the workflow's script against a repository of our own, and return what it pushed."""

    def git(*arguments):
        return subprocess.check_output(["git", *arguments], cwd=folder, encoding="utf-8")

    git("init", "--bare", "origin")
    git("init")
    git("remote", "add", "origin", str(folder / "origin"))
    git("-c", "user.name=A", "-c", "user.email=", "commit", "--allow-empty", "-m", "A")
    subprocess.run(["bash", ROOT / ".github/publish-notebooks.sh", site], cwd=folder, check=True)
    names = git("-C", "origin", "ls-tree", "-r", "--name-only", "built-notebooks").split()
    texts = {name: git("-C", "origin", "show", f"built-notebooks:{name}") for name in names}
    return {name: nbformat.reads(text, 4).cells for name, text in texts.items()}


def test_launch_buttons_need_an_address_and_lead_to_notebooks_that_have_it(book, html, tmp_path):
    assert "mybinder" not in html
    assert "colab" not in html
    workflow = {"GITHUB_SERVER_URL": "https://github.com", "GITHUB_REPOSITORY": "OWNER/NAME"}
    link = "https://mybinder.org/v2/gh/OWNER/NAME/main?urlpath=lab/tree/book/index.ipynb"
    colab = "https://colab.research.google.com/github/OWNER/NAME/blob/built-notebooks/"
    published = built_page(book, **workflow)
    assert link in published
    assert re.findall(f'href="{colab}(.*?)"', published) == [
        "book/index.ipynb",
        "worksheets/index.ipynb",
    ]

    notebooks = published_branch(book / "_build/html", tmp_path)
    assert sorted(notebooks) == ["book/index.ipynb", "worksheets/index.ipynb"]
    for cells in notebooks.values():
        first = next(cell for cell in cells if cell.cell_type == "code")
        assert 'site="https://owner.github.io/NAME/"' in first.source
    assert "[this page](https://owner.github.io/NAME/book/index.html)" in prose(
        notebooks["book/index.ipynb"]
    )


def test_a_page_runs_again_only_after_the_package_changes(book, html):
    assert "Executed notebook" not in build(book).stdout
    with (book / "robustbw/__init__.py").open("a") as package:
        package.write('__version__ = "edited"\n')
    assert ">edited<" in built_page(book)


def test_an_edit_to_one_chapter_runs_only_that_chapter(tmp_path):
    make_book(tmp_path, [code("1")])
    other = nbformat.v4.new_notebook(cells=[markdown("# Other"), code("2")], metadata=KERNEL)
    with (tmp_path / "_toc.yml").open("a") as contents:
        contents.write("chapters:\n  - file: book/other\n")
    for ran in (["index", "other"], ["other"]):
        other.cells[1].source += " + 1"
        nbformat.write(other, tmp_path / "book/other.ipynb")
        assert sorted(re.findall(r"(\w+)\.ipynb: Executed notebook", build(tmp_path).stdout)) == ran


def test_mistakes_fail_the_build_until_they_are_mended(tmp_path):
    mistakes = {
        "cell 2 has no alt text": PICTURE,
        "cell 3 has no caption": SLIDER,
        "cell 4 gave a RuntimeWarning": "import numpy\nnumpy.log(0)",
        "a widget cannot work on the site": "import ipywidgets\nipywidgets.IntSlider()",
        "cell 6 has no alt text": CHART,
        "cell 7 may never run": code("pass", metadata={"tags": ["remove-cell"]}),
        "must open with an option": markdown(PREDICT + "```{admonition} Answer\n**No.**\n```"),
        "MyST that a downloaded notebook cannot show": markdown("H{sub}`2`O"),
        "for 'Absent', but no passage mentions it": markdown("The glossary sends us here."),
        "Executing notebook failed": "1 / 0",
    }
    cells = [code(cell) if isinstance(cell, str) else cell for cell in mistakes.values()]
    # With this many pages the first build reads them in parallel, and the second reads only one.
    make_book(tmp_path, cells, other_pages=6)
    glossary = "# Terms\n\n```{glossary}\nAbsent\n  See [Title](index.ipynb).\n```\n"
    (tmp_path / "book/notation.md").write_text(glossary)
    with (tmp_path / "_toc.yml").open("a") as contents:
        contents.write("  - file: book/notation\n")
    for result in [build(tmp_path), build(tmp_path)]:
        assert result.returncode != 0
        assert "serial read" not in result.stdout
        assert "without encryption" not in result.stdout
        assert [message for message in mistakes if message not in result.stdout] == []
