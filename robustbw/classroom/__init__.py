"""Tools for teaching from the book."""

from robustbw.classroom._worksheets import write_worksheets

__all__ = ["write_worksheets"]
