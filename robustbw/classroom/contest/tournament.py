"""The class tournament: students' strategies against the paper's, on weeks that none has seen."""

from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType

from robustbw import paper
from robustbw._checks import amount, whole_number
from robustbw.classroom.contest.entry import EntryError
from robustbw.classroom.contest.own_work import duplicates
from robustbw.classroom.contest.runner import Round, run_entry
from robustbw.classroom.contest.standings import Standings
from robustbw.classroom.sandbox import Sandbox
from robustbw.evaluation import compare
from robustbw.paper.experiments import instance_seeds
from robustbw.policy import play
from robustbw.shortfall import PAPERS_PENALTY, Adaptation, ShortfallRule, check_rule
from robustbw.strategies.protocol import Strategy
from robustbw.strategies.risk import TopUpRecourse

Entries = Mapping[str, Strategy | Path] | Path | str
INSTANCES, WEEKS, TIME_LIMIT = 5, 100, 60
_LONGEST_TIME_LIMIT = 86_400


def tournament(
    entries: Entries,
    seed: int,
    *,
    rule: ShortfallRule = PAPERS_PENALTY,
    instances: int = INSTANCES,
    weeks: int = WEEKS,
    time_limit: float = TIME_LIMIT,
    own_work: bool = False,
    sandbox: bool = True,
) -> Standings:
    """Score strategies on weeks they have not seen, and rank them by average cost.

    Each entry plans for the same instances as the paper's 16 strategies. Only the levels that it
    holds count: the costs are worked out afresh. A bucket, a second provider or buying on demand is
    billed at the entry's own prices, with a message. An entry that fails gets a message in place
    of a score, and the others carry on.

    Each entry runs in a process of its own. A file runs in a sandbox, with no network and none of
    your files. An object is your own code, so a copy of it runs with your rights.

    Args:
        entries: A dictionary from names to strategies or to the `Path` of a file, or a folder
            with a ``.py`` file for each student. A file sets ``strategy = YourClass()``.
        seed: Decides the instances and the unseen weeks. Anyone who knows it can make them too.
        rule: `Penalty` or `Adaptation`.
        instances: How many problem instances each entry plans for.
        weeks: How many unseen weeks each plan is scored on.
        time_limit: Seconds that an entry has for all its plans and decisions, loading included.
        own_work: Hold the entries to the rules of a contest for credit. One that runs a strategy
            of the package, or any of its solvers but `solve`, is not scored. One whose plans are
            the same as another's gets a message. `TopUpRecourse` joins in, as the mark to beat.
        sandbox: If False, files run with your rights too.

    Returns:
        The standings, which show as a table.

    Raises:
        OSError: There are files to run, and no sandbox, which needs Linux and bubblewrap.

    >>> import robustbw as rb
    >>> standings = tournament({"Mine": rb.RER(45), "Broken": rb.RER}, seed=1, instances=1)
    >>> "Mine" in standings.results, standings.messages["Broken"]
    (True, 'RER is a class; write RER()')
    """
    check_rule(rule)
    whole_number("weeks", weeks, 1)
    if not 0 < amount("time_limit", time_limit) <= _LONGEST_TIME_LIMIT:
        raise ValueError(
            f"time_limit is {time_limit:g}; it must be above 0 and at most {_LONGEST_TIME_LIMIT}"
        )
    seeds, named = instance_seeds(seed, instances), _named(entries)
    folders = {entry.parent for entry in named.values() if isinstance(entry, Path)}
    for_files = Sandbox(*folders, enabled=sandbox and bool(folders))
    rounds = [Round(*paper.instance(one), paper.unseen_weeks(one, weeks)) for one in seeds]
    rivals: dict[str, Strategy] = {f"{one} (paper)": one for one in paper.STRATEGIES}
    if own_work:
        best = TopUpRecourse(rule) if isinstance(rule, Adaptation) else TopUpRecourse()
        rivals[f"{best} (book)"] = best

    scored, messages = {}, {}
    for name, entry in named.items():
        name = f"{name} (entry)" if name in rivals else name
        try:
            scored[name], messages[name] = run_entry(entry, rounds, time_limit, own_work, for_files)
        except EntryError as error:
            messages[name] = str(error)
    usages = scored | {
        name: [play(rival.plan(known, tariff), unseen, tariff) for known, tariff, unseen in rounds]
        for name, rival in rivals.items()
    }
    comparisons = [
        compare({name: usages[name][number] for name in usages}, unseen, tariff, [rule])[0]
        for number, (_, tariff, unseen) in enumerate(rounds)
    ]

    messages = {name: message for name, message in messages.items() if message}
    if isinstance(entries, str | Path):
        messages |= _passed_over(Path(entries))
    if own_work:
        messages |= duplicates(list(scored), usages)
    title = f"{type(rule).__name__} {rule.factor:g}; instances: {instances}; unseen weeks: {weeks}"
    results = paper.Results(title, comparisons, "average_deviation")
    return Standings(title, results, MappingProxyType(messages))


def _named(entries: Entries) -> Mapping[str, Strategy | Path]:
    if isinstance(entries, str | Path):
        if not Path(entries).is_dir():
            raise ValueError(f"{entries} is not a folder; name the one with the .py files")
        # An archive made on a Mac holds a hidden ._name.py beside each file.
        if not (files := sorted(Path(entries).glob("[!.]*.py"))):
            raise ValueError(f"{entries} has no .py files; it needs one for each student")
        return {path.stem: path for path in files}
    if not isinstance(entries, Mapping) or not all(isinstance(name, str) for name in entries):
        raise ValueError('entries must be a folder, or a dictionary such as {"Mine": Mine()}')
    if not entries:
        raise ValueError("entries is empty; it needs at least one strategy")
    return entries


def _passed_over(folder: Path) -> dict[str, str]:
    """Return a message for whatever looks like an entry, but is not a .py file in the folder."""
    messages = {}
    for path in sorted(folder.glob("[!.]*")):
        if path.match("*.py") or (folder / f"{path.name.partition('.')[0]}.py").exists():
            continue
        if path.is_dir() and any(path.rglob("[!.]*.py")):
            messages[f"{path.name}/"] = "it is a folder; move its entry up, under its author's name"
        elif {".py", ".ipynb", ".zip"} & {suffix.lower() for suffix in path.suffixes}:
            messages[path.name] = "it was not run; an entry is a file whose name ends in .py"
    return messages
