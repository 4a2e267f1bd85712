"""Do to a released notebook what students do, and hand it in."""

import csv
from copy import deepcopy

import nbformat
from nbgrader.api import Gradebook
from run_nbgrader import generate
from small_book import read, write_book

from robustbw.classroom import write_course
from robustbw.cli import main


class Work:
    """A student's copy of a notebook. Its cells go by nbgrader's names."""

    def __init__(self, path, answers=()):
        self.notebook = read(path)
        self.cells = self.notebook.cells
        for name, source in dict(answers).items():
            self.write(name, source)

    def place(self, name):
        names = [cell.metadata.get("nbgrader", {}).get("grade_id") for cell in self.cells]
        return names.index(name)

    def write(self, name, source):
        self.cells[self.place(name)].source = source
        return self

    def copy(self, name, source):
        """Both splitting and copying a cell leave a second one with the same metadata."""
        twin = deepcopy(self.cells[self.place(name)])
        twin.update(id=f"{twin.id}-twin", source=source)
        return self.add(name, twin)

    def add(self, below, cell):
        self.cells.insert(self.place(below) + 1, cell)
        return self

    def delete(self, name):
        del self.cells[self.place(name)]
        return self

    def save(self, path):
        path.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(self.notebook, path)
        return path


def points(course, assignment, student):
    """The points for each exercise. None leaves an answer to be marked by hand."""
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as gradebook:
        grades = gradebook.find_submission_notebook(assignment, assignment, student).grades
        return [grade.auto_score for grade in sorted(grades, key=lambda grade: grade.name)]


def generated(folder, chapter=None, settings=""):
    """A course with the small book's assignment, ready to hand out."""
    course = folder / "course"
    write_course(write_book(folder / "book", chapter), course)
    with (course / "nbgrader_config.py").open("a") as config:
        config.write(settings)
    generate(course, "peaks")
    return course


def exported(course, *options):
    """Run `robustbw grades`, and return its rows by student."""
    assert main(["grades", "--course", str(course), *options]) == 0
    with (course / "grades.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["student_id"]: row for row in csv.DictReader(file, strict=True)}
