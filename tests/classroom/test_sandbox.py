"""Students' code reaches no file, variable or server of the lecturer's, unless a flag allows it."""

import json
import site
import socket
import subprocess
from pathlib import Path

import pytest
from confinement import needs_sandbox
from hand_in import Work, generated, points
from small_book import code, read

import robustbw
from robustbw.classroom import tournament
from robustbw.classroom.sandbox import Sandbox
from robustbw.cli import main

pytestmark = pytest.mark.slow

PEAK = "1-the-peak-answer"
LOOK = """\
import os, pathlib, socket
def works(attempt):
    try:
        return bool(attempt())
    except OSError:
        return False
found = [works(pathlib.Path(name).read_bytes) for name in {files!r}]
found.append(works(lambda: socket.create_connection({address!r}, 5)))
found.append("LECTURERS_TOKEN" in os.environ)
"""


@pytest.fixture
def look(monkeypatch):
    """Write code that tries some files, the clone, a server of this test's, and a variable."""
    monkeypatch.setenv("LECTURERS_TOKEN", "secret")
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield lambda *files: LOOK.format(
            files=[*map(str, files), __file__], address=server.getsockname()
        )


EITHER_WAY = pytest.mark.parametrize(
    "flags", [pytest.param([], marks=needs_sandbox), ["--no-sandbox"]], ids=["default", "flag"]
)


@EITHER_WAY
def test_a_notebook_has_only_its_own_files(flags, look, tmp_path):
    course = generated(tmp_path)
    (theirs := course / "submitted/bob/notes.txt").parent.mkdir(parents=True)
    theirs.write_text("Bob's work")
    tries = look(course / "source/peaks/peaks.ipynb", course / "gradebook.db", theirs, "mine.txt")
    work = Work(course / "release/peaks/peaks.ipynb", {PEAK: "answer = 9"})
    work.add("directions", code(f"{tries}print(found)"))
    work.save(course / "submitted/ann/peaks/peaks.ipynb").with_name("mine.txt").write_text("Ann's")
    assert main(["mark", "peaks", "--course", str(course), *flags]) == 0
    [output] = read(course / "autograded/ann/peaks/peaks.ipynb").cells[1].outputs
    free = bool(flags)
    assert output.text == f"{[free, free, free, True, free, free, free]}\n"
    assert points(course, "peaks", "ann") == [1, 0, 0]


@EITHER_WAY
def test_an_entry_has_only_its_own_file(flags, look, tmp_path, capsys):
    (tmp_path / "bob.txt").write_text("Bob's work")
    (tmp_path / "ann.py").write_text(f"{look(tmp_path / 'bob.txt')}raise Exception(found)")
    assert main(["tournament", str(tmp_path), "--seed", "1", "--instances", "1", *flags]) == 0
    assert capsys.readouterr().out.endswith(f"{[bool(flags)] * 4}\n")


@needs_sandbox
def test_links_and_scripts_lead_nowhere_and_a_loop_is_interrupted(tmp_path, capsys):
    limit = "c.Execute.timeout_func = lambda cell: 2 if 'while True' in cell.source else 120\n"
    course = generated(tmp_path, settings=limit)
    solutions = course / "source/peaks/peaks.ipynb"
    before = solutions.read_bytes()
    plants = f"import os\nos.symlink({str(solutions)!r}, 'peaks.ipynb')\n"
    shows = "display({'text/html': '<script></script>', 'text/plain': 'seen'}, raw=True)"
    work = Work(course / "release/peaks/peaks.ipynb", {PEAK: "answer = len(open('key').read(9))"})
    work.add("directions", code(plants + shows)).add(PEAK, code("while True: pass"))
    work.save(course / "submitted/ann/peaks/peaks.ipynb").with_name("key").symlink_to(solutions)
    (course / "submitted/bob/peaks").mkdir(parents=True)
    (course / "submitted/bob/peaks/peaks.ipynb").symlink_to(solutions)
    assert main(["mark", "peaks", "--course", str(course)]) == 0
    said = capsys.readouterr().out
    assert said.startswith("Marked 1 of 2.") and "'while True: pass' was stopped after" in said
    assert "bob: 'peaks.ipynb' is a link, and was not followed" in said
    assert (points(course, "peaks", "ann"), solutions.read_bytes()) == ([0, 0, 0], before)
    [output] = read(course / "autograded/ann/peaks/peaks.ipynb").cells[1].outputs
    assert output.data == {"text/plain": "seen"}


@needs_sandbox
def test_the_environment_is_read_only_and_a_course_inside_it_is_hidden(tmp_path, monkeypatch):
    library, work = tmp_path / "library", tmp_path / "work"
    for folder in (library / "course/source", work):
        folder.mkdir(parents=True)
    monkeypatch.setattr(site, "getsitepackages", lambda: [str(library)])
    folders = [str(library), str(library / "course"), str(Path(robustbw.__file__).parent)]
    program = (
        f"import json, os; library, course, package = {folders}; print(json.dumps([os.listdir("
        "library), os.listdir(course), os.access(library, os.W_OK), os.access(package, os.W_OK)]))"
    )
    said = subprocess.check_output(Sandbox(library / "course").command(program, work), cwd=work)
    assert json.loads(said) == [["course"], [], False, False]


@pytest.mark.parametrize("reason", ["apt install bubblewrap", "no user namespaces"])
def test_without_a_sandbox_nothing_is_run(reason, tmp_path, monkeypatch, capsys):
    course, ran = generated(tmp_path), tmp_path / "ran"
    program = f"open({str(ran)!r}, 'w')"
    work = Work(course / "release/peaks/peaks.ipynb", {PEAK: program})
    work.save(course / "submitted/ann/peaks/peaks.ipynb")
    (tmp_path / "ann.py").write_text(program)
    (broken := tmp_path / "bwrap").write_text(f"#!/bin/sh\necho {reason} >&2; exit 1")
    broken.chmod(0o755)
    monkeypatch.setattr("shutil.which", lambda name: None if "apt" in reason else str(broken))
    assert main(["mark", "peaks", "--course", str(course)]) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert reason in line and "--no-sandbox" in line
    with pytest.raises(OSError, match=reason):
        tournament(tmp_path, seed=1)
    assert not ran.exists()
