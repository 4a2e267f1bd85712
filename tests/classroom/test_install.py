"""The first cell's search for a wheel. test_packaging.py lets it install a real one."""

import zipfile
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest

from robustbw.classroom.handouts.install import install_cell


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
    found = url2pathname(urlparse(names["wheel_in"](tmp_path)).path)
    assert found.endswith("robustbw-0.10.0-py3-none-any.whl")
    with open(found, "rb") as copy:
        assert copy.read() == (tmp_path / name).read_bytes()
