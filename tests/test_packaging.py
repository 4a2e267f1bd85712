"""The package as a user gets it: installed from a wheel, and run outside the checkout."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import threading
import tomllib
import venv
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from robustbw._optional import EXTRAS
from robustbw.classroom.handouts.install import LIBRARIES, install_cell
from robustbw.classroom.notebooks import read_notebook

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
# With PYTHONPATH, a new environment might find the checkout.
OFFLINE = os.environ | {"PYTHONPATH": "", "PIP_NO_INDEX": "1", "PIP_NO_CACHE_DIR": "1"}


def run(*command, cwd):
    result = subprocess.run(command, cwd=cwd, env=OFFLINE, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout.strip()


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    # From a copy, so that nothing left by an earlier build can slip into the wheel.
    source = folder / "source"
    half_written = shutil.ignore_patterns("*.pyc.*")
    shutil.copytree(ROOT / "robustbw", source / "robustbw", ignore=half_written)
    for name in ["pyproject.toml", "README.md", "LICENSE"]:
        shutil.copy(ROOT / name, source)
    # The wheel is made from the source archive, which checks that archive too.
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, source, cwd=folder)
    shutil.rmtree(source)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def address(wheel):
    handler = partial(SimpleHTTPRequestHandler, directory=wheel.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def new_environment(home):
    """Return the folders of an environment that has everything but robustbw."""
    venv.create(home)
    paths = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
    scripts, packages = Path(paths["scripts"]), Path(paths["purelib"])
    # Borrow the dependencies rather than download them. Python does not read the .pth files in
    # a folder added this way, so the editable checkout stays out of reach.
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    return scripts, packages


def run_first_cell(scripts, address, cwd):
    program = f"{install_cell([], address).source}\nimport robustbw.teaching"
    command = [scripts / "python", "-c", program]
    return subprocess.run(command, cwd=cwd, env=OFFLINE, capture_output=True, text=True)


@pytest.fixture(scope="module")
def installed(address, tmp_path_factory):
    """The folders of a new environment, after a notebook has installed the site's wheel in it."""
    home = tmp_path_factory.mktemp("user")
    scripts, packages = new_environment(home)
    (home / "robustbw").mkdir()  # such as a clone, which must not pass for the package
    result = run_first_cell(scripts, address, cwd=home)
    assert result.returncode == 0, result.stderr
    return scripts, packages


def files_in(package):
    files = (path for path in package.rglob("*") if path.is_file())
    return {path.relative_to(package) for path in files if "__pycache__" not in path.parts}


def test_the_wheel_holds_every_file_of_the_package(installed):
    _, packages = installed
    assert files_in(packages / "robustbw") == files_in(ROOT / "robustbw")


def test_the_installed_package_solves_a_problem(installed, tmp_path):
    scripts, packages = installed
    program = "import robustbw as r; print(r.__file__); print(r.solve([2, 6], r.Tariff(1, 1)).cost)"
    location, cost = run(scripts / "python", "-c", program, cwd=tmp_path).splitlines()
    assert Path(location).is_relative_to(packages)
    assert float(cost) == 10


def test_the_installed_command_runs(installed, tmp_path):
    scripts, _ = installed
    assert "reproduce" in run(scripts / "robustbw", "--help", cwd=tmp_path)


def test_the_first_cell_does_nothing_where_nothing_is_missing(installed, tmp_path):
    scripts, _ = installed
    result = run_first_cell(scripts, "", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (0, "")


def test_with_no_site_the_first_cell_gives_advice_that_works(wheel, address, tmp_path):
    scripts, packages = new_environment(tmp_path / "environment")
    for site in ["", f"{address}moved/"]:
        result = run_first_cell(scripts, site, cwd=tmp_path)
        assert result.returncode != 0
        assert 'Choose "robustbw wheel" in the download menu' in result.stderr
        assert f"put it in {tmp_path}\n" in result.stderr
    shutil.copy(wheel, tmp_path)
    assert run_first_cell(scripts, "", cwd=tmp_path).returncode == 0
    assert (packages / "robustbw").is_dir()


def test_the_first_cell_replaces_an_older_install(address, tmp_path):
    scripts, packages = new_environment(tmp_path / "environment")
    (packages / "robustbw").mkdir()
    (packages / "robustbw/__init__.py").write_text('__version__ = "0.1.0"')
    result = run_first_cell(scripts, address, cwd=tmp_path)  # which then imports the new one
    assert result.returncode == 0, result.stderr
    assert "Installing robustbw" in result.stdout


def test_the_first_cell_knows_every_library_that_the_book_imports():
    cells = [cell for path in ROOT.glob("book/*.ipynb") for cell in read_notebook(path)[0]]
    sources = "\n".join(cell.source for cell in cells if cell.type == "code")
    imported = set(re.findall(r"^ *(?:from|import) (\w+)", sources, re.MULTILINE))
    with_the_wheel = {"robustbw", "numpy", "tqdm", "matplotlib", "ipywidgets", "IPython"}
    assert "pyomo" in imported
    assert imported - sys.stdlib_module_names - with_the_wheel - set(LIBRARIES) == set()


@pytest.mark.parametrize("extra", EXTRAS)
def test_the_advice_on_a_missing_package_names_its_whole_extra(extra):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    needs = extras[extra] + (extras["teaching"] if "robustbw[teaching]" in extras[extra] else [])
    names = {re.match(r"[\w-]+", need)[0] for need in needs}
    assert set(EXTRAS[extra].split()) == names - {"robustbw"}
