"""The page for instructors says only what is so."""

import re
from pathlib import Path

from small_book import read

from robustbw.classroom import tournament, write_worksheets

BOOK = Path(__file__).parents[2] / "book"
PAGE = (BOOK / "instructors.md").read_text(encoding="utf-8")


def test_the_starter_is_a_working_entry(tmp_path):
    [starter] = re.findall(r":caption: starter\.py\n(.*?)```", PAGE, re.DOTALL)
    (tmp_path / "starter.py").write_text(starter, encoding="utf-8")
    standings = tournament(tmp_path, seed=1, instances=1, weeks=5)
    assert "starter" in standings.results
    assert not standings.messages


def test_the_page_links_to_every_worksheet_and_no_other(tmp_path):
    linked = set(re.findall(r'href="\.\./worksheets/([^"]+)"', PAGE))
    assert linked == {path.name for path in write_worksheets(BOOK, tmp_path)}


def test_the_exercises_named_in_italics_exist(tmp_path):
    cells = [cell for path in write_worksheets(BOOK, tmp_path) for cell in read(path).cells]
    titles = {cell.source.partition("\n")[0].removeprefix("### ") for cell in cells}
    named = set(re.findall(r"(?<!\*)\*([A-Z][^*\n]+)\*(?!\*)", PAGE)) - {"Construct", "Program"}
    assert named
    assert named <= titles
