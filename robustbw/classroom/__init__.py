"""Tools for teaching from the book: worksheets, an nbgrader course and a class tournament."""

from robustbw.classroom._course import write_course
from robustbw.classroom._standings import Standings
from robustbw.classroom._tournament import tournament
from robustbw.classroom._worksheets import write_worksheets

__all__ = ["Standings", "tournament", "write_course", "write_worksheets"]
