"""A chapter's checks are in the module of its name."""

import re
from importlib import import_module
from pathlib import Path

import pytest

from robustbw.classroom.chapters import read_chapters

CHAPTERS = read_chapters(Path(__file__).parents[3] / "book")


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda chapter: chapter.stem)
def test_each_chapter_has_a_module_with_its_checks(chapter):
    module = import_module(f"robustbw.teaching.exercises.{chapter.stem.replace('-', '_')}")
    stubs = [part.source for one in chapter.exercises for part in one.parts if part.tag == "answer"]
    assert set(re.findall(r'check\(\s*"([\w-]+)"', "\n".join(stubs))) <= set(module.TASKS)
