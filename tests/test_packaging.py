"""The package as a user gets it: installed from a wheel, and run outside the checkout."""

import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def run(*command, cwd):
    result = subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout.strip()


def build_wheel(folder):
    # From a copy, so that nothing left by an earlier build can slip into the wheel.
    source = folder / "source"
    shutil.copytree(ROOT / "robustbw", source / "robustbw")
    for name in ["pyproject.toml", "README.md", "LICENSE"]:
        shutil.copy(ROOT / name, source)
    # The wheel is made from the source archive, which checks that archive too.
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, source, cwd=folder)
    shutil.rmtree(source)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The folders of a new environment that has the wheel installed."""
    home = tmp_path_factory.mktemp("user")
    venv.create(home)
    paths = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
    scripts, packages = Path(paths["scripts"]), Path(paths["purelib"])
    pip = [sys.executable, "-m", "pip", "--python", shutil.which("python", path=scripts)]
    run(*pip, "install", "--no-deps", "--no-index", build_wheel(home), cwd=home)
    # Borrow the dependencies rather than download them. Python does not read the .pth files in
    # a folder added this way, so the editable checkout stays out of reach.
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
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
