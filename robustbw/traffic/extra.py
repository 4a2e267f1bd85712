"""The optional packages of the `traffic` extra."""

from importlib.util import find_spec


def require(package: str, purpose: str) -> None:
    """Say how to install an optional package that is missing."""
    if find_spec(package) is None:
        raise ImportError(f"{purpose} needs {package}; install robustbw with its 'traffic' extra")
