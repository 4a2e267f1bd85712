"""`robustbw tournament`: score a folder of students' strategies."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

from robustbw import classroom
from robustbw.classroom.contest.tournament import INSTANCES, TIME_LIMIT, WEEKS
from robustbw.classroom.printable import show
from robustbw.shortfall import Adaptation, Penalty

_RULES = {"penalty": Penalty(), "adaptation": Adaptation()}


def add_commands(add: Callable[..., ArgumentParser]) -> None:
    """Add the subcommand."""
    about = "score students' strategies on unseen weeks, beside the paper's"
    option = add("tournament", about, _run).add_argument
    option("folder", type=Path, metavar="FOLDER", help="one .py file a student, defining strategy")
    option("--seed", type=int, required=True, help="decides the weeks, so keep it secret")
    option("--rule", choices=_RULES, default="penalty", help="for shortfall (default: penalty)")
    option("--instances", type=int, default=INSTANCES, help="to plan for (default: %(default)s)")
    option("--weeks", type=int, default=WEEKS, help="to score a plan on (default: %(default)s)")
    option(
        "--time-limit",
        type=float,
        default=TIME_LIMIT,
        metavar="SECONDS",
        help="for all of an entry's plans together (default: %(default)s)",
    )
    option(
        "--own-work",
        action="store_true",
        help="refuse entries that run the package's strategies, and point out identical plans",
    )
    option("--csv", type=Path, metavar="FILE", help="also write the standings to this new file")
    option("--no-sandbox", action="store_true", help="run the files with all your rights")


def _run(options: Namespace) -> None:
    # Refuse now, rather than after the whole class has run.
    if options.csv and options.csv.exists():
        raise ValueError(f"{options.csv} exists already; give --csv a new file")
    if options.csv and not options.csv.parent.is_dir():
        raise ValueError(f"{options.csv.parent} is not a folder, so --csv cannot write there")
    try:
        standings = classroom.tournament(
            options.folder,
            options.seed,
            rule=_RULES[options.rule],
            instances=options.instances,
            weeks=options.weeks,
            time_limit=options.time_limit,
            own_work=options.own_work,
            sandbox=not options.no_sandbox,
        )
    except KeyboardInterrupt:
        show("Stopped. Nobody has been scored, and no file has been written.")
        raise
    try:
        show(str(standings))
    finally:  # a closed pipe must not cost the file
        if options.csv:
            standings.write_csv(options.csv)
