"""The first cell's search for a wheel, and its advice. test_packaging.py installs a real one."""

import zipfile
from urllib.parse import urlparse
from urllib.request import url2pathname

import nbformat
import pytest
from nbclient import NotebookClient

import robustbw
from robustbw.classroom.handouts.install import install_cell


def test_without_its_wheel_the_cell_stops_with_advice_and_no_traceback(tmp_path):
    source = f"import robustbw; robustbw.__version__ = '0.0.1'\n{install_cell([], '').source}"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    NotebookClient(notebook, allow_errors=True).execute(cwd=tmp_path)
    [error] = notebook.cells[0].outputs
    [advice] = error.traceback
    assert advice.startswith("This notebook needs robustbw")


def test_a_newer_install_is_kept(monkeypatch, capsys):
    monkeypatch.setattr(robustbw, "__version__", "0.100.0")
    exec(install_cell([], "").source, {})
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    "name",
    [
        "robustbw-0.10.0-py3-none-any (1).whl",
        "robustbw-0.10.0-py3-none-any(2).whl",
        "robustbw-0.10-2.0-py3-none-any.whl",
        "robustbw-0.10.0-py3-none-any.whl.zip",
    ],
)
def test_the_newest_wheel_is_found_whatever_the_browser_called_it(name, tmp_path):
    for saved_as, version in {name: "0.10.0", "robustbw-0.9.0-py3-none-any.whl": "0.9.0"}.items():
        with zipfile.ZipFile(tmp_path / saved_as, "w") as wheel:
            wheel.writestr(f"robustbw-{version}.dist-info/WHEEL", "")
    (tmp_path / "robustbw-1.0.0-py3-none-any.whl.part").write_text("half a download")
    names = {}
    exec(install_cell([], "").source, names)
    found = url2pathname(urlparse(names["wheel_in"](tmp_path, "0.9.0")).path)
    assert names["wheel_in"](tmp_path, "0.11.0") is None
    assert found.endswith("robustbw-0.10.0-py3-none-any.whl")
    with open(found, "rb") as copy:
        assert copy.read() == (tmp_path / name).read_bytes()
