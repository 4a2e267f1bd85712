"""`robustbw reproduce`: our Tables 2 to 4 beside the paper's."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from robustbw import paper

FORMAT_VERSION = 1  # goes up when a key of the JSON output is removed or changes its meaning


def add_commands(add: Callable[..., ArgumentParser]) -> None:
    """Add the subcommand."""
    about = "rerun the paper's study and print Tables 2 to 4 beside the published ones"
    parser = add("reproduce", about, _run)
    parser.add_argument(
        "--instances",
        type=int,
        help="problem instances (default: the paper's, 10 for Tables 2 and 3 and 20 for Table 4)",
    )
    parser.add_argument("--seed", type=int, default=0, help="decides the instances (default: 0)")
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")


def _run(options: Namespace) -> None:
    study = paper.reproduce(options.instances, options.seed)
    tables: dict[str, paper.Results] = {key: getattr(study, key) for key in paper.PUBLISHED}
    if options.json:
        content = {key: _as_json(key, table) for key, table in tables.items()}
        document = {"format_version": FORMAT_VERSION, "seed": options.seed, **content}
        print(json.dumps(document, indent=2, allow_nan=False))
        return
    for table in tables.values():
        print(f"{table}\nRank correlation with the paper: {table.correlation:.3f}\n")
    print("± is a 95% confidence interval. In Table 4 every scenario occurs in turn.")


def _as_json(key: str, table: paper.Results) -> dict[str, Any]:
    published = paper.PUBLISHED[key]
    return {
        "instances": table.instances,
        "cert": table.cert,
        "published_cert": published.cert,
        "correlation": table.correlation,
        "mean_error": table.mean_error,
        "strategies": {
            name: {
                "rank": place,
                **{k: v for k, v in vars(table[name]).items() if not k.startswith("_")},
                "published": asdict(published.rows[name]),
            }
            for name, place in table.ranks.items()
        },
    }
