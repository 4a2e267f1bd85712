"""GitHub's workflow never publishes an older commit over a newer one."""

import os
import subprocess
from pathlib import Path

import yaml

WORKFLOW = yaml.safe_load((Path(__file__).parents[2] / ".github/workflows/book.yml").read_bytes())
_, FIND_TIP, *PUBLISH = WORKFLOW["jobs"]["publish"]["steps"]


def test_runs_take_turns_and_publish_only_the_tip_of_main():
    assert "github.ref" in WORKFLOW["concurrency"]
    assert [name for name, job in WORKFLOW["jobs"].items() if "permissions" in job] == ["publish"]
    assert {step["if"] for step in PUBLISH} == {"steps.main.outputs.tip == github.sha"}


def test_an_old_run_finds_the_newer_tip(tmp_path):
    def git(*arguments):
        command = ["git", "-c", "user.name=A", "-c", "user.email=", *arguments]
        return subprocess.check_output(command, cwd=tmp_path, text=True)

    git("init", "--initial-branch=main", "origin")
    git("-C", "origin", "commit", "--allow-empty", "-m", "Older")
    git("clone", "origin", "run")
    git("-C", "origin", "commit", "--allow-empty", "-m", "Newer")
    environment = os.environ | {"GITHUB_OUTPUT": str(tmp_path / "output")}
    subprocess.run(["bash", "-c", FIND_TIP["run"]], cwd=tmp_path / "run", env=environment)
    assert (tmp_path / "output").read_text() == f"tip={git('-C', 'origin', 'rev-parse', 'HEAD')}"
