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

ROOT = Path(__file__).parents[2]
KERNEL = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
PICTURE = "from PIL import Image\nImage.new('RGB', (9, 9))"
SLIDER = """
from matplotlib.figure import Figure
from robustbw.teaching.sliders import Slider, sliders

@sliders(x=Slider("x", [0, 1], 0))
def draw(x):
    return Figure((1, 1), facecolor=str(x))
"""
GOOD = [
    code(PICTURE, metadata={"mystnb": {"image": {"alt": "A black square"}}}),
    markdown("*Caption number {eval}`6 * 7`.*\n\n*Not a caption.*"),
    code(SLIDER),
    markdown("*A slider.*\n\n$$\\begin{aligned} a \\\\ b \\end{aligned} \\tag{3}$$"),
    code("import robustbw\nfrom tqdm.auto import tqdm\n\nbars = list(tqdm(range(3)))"),
    code("import tqdm\n\nbars = list(tqdm.trange(3))"),
    markdown("Version {eval}`robustbw.__version__`.\n\n## Exercises"),
    markdown("### Add\n\n**By hand** · ★☆☆\n\nWhat is 1 + 1?", metadata={"tags": ["exercise"]}),
    markdown("It is 2.", metadata={"tags": ["solution"]}),
    code("1 + 1", metadata={"tags": ["solution", "hide-cell"]}),
]


def make_book(root, cells):
    # The book gets its own copy of the package, for a test to edit.
    for folder in ["book/_ext", "book/_static", "robustbw"]:
        shutil.copytree(ROOT / folder, root / folder)
    shutil.copy(ROOT / "_config.yml", root)
    (root / "_toc.yml").write_text("format: jb-book\nroot: book/index\n")
    (root / "book/references.bib").touch()
    notebook = nbformat.v4.new_notebook(cells=[markdown("# Title"), *cells], metadata=KERNEL)
    nbformat.write(notebook, root / "book/index.ipynb")


def build(root, **variables):
    environment = {name: value for name, value in os.environ.items() if "GITHUB" not in name}
    main = "from jupyter_book.cli.main import main; main()"
    return subprocess.run(
        [sys.executable, "-c", main, "build", ".", "--warningiserror", "--keep-going"],
        cwd=root,
        env=environment | {"PYTHONPATH": str(root), "PYTHONUTF8": "1"} | variables,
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
def html(book):
    return built_page(book)


def test_captions_are_numbered_and_inside_their_figures(html):
    captions = re.findall(r"<figcaption>(.*?)</figcaption>\s*</figure>", html, re.DOTALL)
    texts = [re.sub("<.*?>", "", caption).strip("#\n ") for caption in captions]
    assert texts == ["Fig. 1 Caption number 42.", "Fig. 2 A slider."]


def test_frames_and_the_worksheet_are_published(book, html):
    links = set(re.findall(r'"(_frames/.*?|\.\./worksheets/.*?)"', html))
    assert len(links) == 3
    assert all((book / "_build/html/book" / link).is_file() for link in links)


def test_progress_bars_are_gone(html):
    assert "it/s" not in html
    assert "jupyter.widget" not in html


def test_a_solution_has_its_own_prompt(html):
    assert "Show the solution&#x27;s code" in html


def test_a_tagged_equation_is_left_as_written(html):
    assert r"\[\begin{aligned} a \\ b \end{aligned} \tag{3}\]" in html


def test_launch_buttons_need_an_address(book, html):
    assert "mybinder" not in html
    workflow = {"GITHUB_SERVER_URL": "https://github.com", "GITHUB_REPOSITORY": "OWNER/NAME"}
    link = "https://mybinder.org/v2/gh/OWNER/NAME/main?urlpath=lab/tree/book/index.ipynb"
    assert link in built_page(book, **workflow)


def test_a_page_runs_again_only_after_the_package_changes(book, html):
    assert "Executed notebook" not in build(book).stdout
    with (book / "robustbw/__init__.py").open("a") as package:
        package.write('__version__ = "edited"\n')
    assert ">edited<" in built_page(book)


def test_mistakes_fail_the_build_until_they_are_mended(tmp_path):
    mistakes = {
        "cell 2 has no alt text": PICTURE,
        "cell 3 has no caption": SLIDER,
        "cell 4 gave a RuntimeWarning": "import numpy\nnumpy.log(0)",
        "a widget cannot work on the site": "import ipywidgets\nipywidgets.IntSlider()",
        "Executing notebook failed": "1 / 0",
    }
    make_book(tmp_path, map(code, mistakes.values()))
    for result in [build(tmp_path), build(tmp_path)]:
        assert result.returncode != 0
        assert [message for message in mistakes if message not in result.stdout] == []
