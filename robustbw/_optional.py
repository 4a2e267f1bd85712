"""Say how to get a package that only some of robustbw needs."""

from importlib.util import find_spec

# robustbw is not on PyPI, and a student has no folder to install it from again. So the advice
# names an extra's own packages, which pip can always find.
_TEACHING = (
    "anywidget ipywidgets markdown-it-py matplotlib mdit-py-plugins nbformat pillow pyomo scipy"
)
EXTRAS = {
    "teaching": _TEACHING,
    "traffic": "charset-normalizer jinja2 matplotlib openpyxl pandas python-dateutil tzdata",
    "grading": f"{_TEACHING} filelock jinja2 nbgrader",
}


def require(package: str, extra: str, purpose: str = "") -> None:
    """Call this just before importing a package of one of the extras."""
    if find_spec(package) is None:
        problem = (
            f"{package} is not installed; it is part of robustbw's '{extra}' extra, "
            f"which this installs: python -m pip install {EXTRAS[extra]}"
        )
        raise ModuleNotFoundError(f"{purpose}: {problem}" if purpose else problem)
