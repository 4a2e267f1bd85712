"""The sweep that nbval makes of every slider in the book."""

import os
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from slider_sweep import faults

from robustbw.teaching import Slider, charts

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("draw", "stops", "expected"),
    [
        (lambda h: charts.week([h], top=20), range(11), []),
        (lambda h: charts.week([1], top=20), range(11), ["h does not change the picture"]),
        (lambda h: charts.week([h]), range(11), ["h moves the axes"]),
        (lambda h: charts.week([h], top=5), range(11), ["h runs off the axes"]),
        (lambda h: charts.week([h], top=20), range(5), ["h has too few stops, or uneven ones"]),
        (
            lambda h: charts.curves([0, 50], {"a": [0, 1]}, "x", "y", at=5 * h),
            range(11),
            ["a dot cannot be dragged"],
        ),
    ],
)
def test_the_sweep_notices_each_fault(draw, stops, expected):
    assert list(faults(draw, {"h": Slider("Height", stops, start=1)})) == expected


@pytest.mark.slow
def test_a_faulty_slider_fails_the_makefiles_run_of_nbval(tmp_path):
    startup = re.search(
        r'PYTHONSTARTUP="\$\(CURDIR\)/(.*?)".*nbval', (ROOT / "Makefile").read_text()
    )
    cell = (
        "from robustbw.teaching import Slider, charts, sliders\n"
        "sliders(h=Slider('Height', range(11), start=1))(lambda h: charts.week([h], top=5))"
    )
    nbformat.write(new_notebook(cells=[new_code_cell(cell)]), tmp_path / "chapter.ipynb")
    result = subprocess.run(
        [sys.executable, "-m", "pytest", "--nbval-lax", "--nbval-current-env", "chapter.ipynb"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONSTARTUP": str(ROOT / startup[1])},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 1
    assert "h runs off the axes" in result.stdout
