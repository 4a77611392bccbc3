"""Replace the summary in a database, file a dated report, and say which structures are new since the last run.

In a crontab that also sets NEO4J_URI, NEO4J_USERNAME and NEO4J_PASSWORD:

    30 2 * * *  python nightly_refresh.py reports --label Account --type PAID
"""

import argparse
import json
import os
import sys
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path

import graphpith

WATCHED = 20


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=(__doc__ or "").partition("\n")[0])
    parser.add_argument("folder", type=Path, help="where the reports go")
    parser.add_argument("--label", action="append", default=[], help="only nodes with this label")
    parser.add_argument("--type", action="append", default=[], help="only relationships of this type")
    parser.add_argument("--key", help="the property that names a node")
    parser.add_argument("--describe", action="append", default=[], help="find traits in this property")
    return parser.parse_args()


def members(roles: Mapping[str, Iterable[object]]) -> set[str]:
    return {str(key) for keys in roles.values() for key in keys}


def newcomers(summary: graphpith.Summary, last_run: Path) -> list[graphpith.Structure]:
    """The best structures that share at most half of their nodes with each of the last run's."""
    old = [members(structure["roles"]) for structure in json.loads(last_run.read_text())["structures"]]
    best = {structure: members(structure.roles) for structure in summary.ranked[:WATCHED]}
    return [one for one, nodes in best.items() if all(2 * len(nodes & known) <= len(nodes) for known in old)]


def refresh(options: argparse.Namespace) -> None:
    options.folder.mkdir(parents=True, exist_ok=True)
    last_run = options.folder / "latest.json"
    with graphpith.connect(os.environ["NEO4J_URI"]) as database:
        graph = database.read(
            node_labels=options.label,
            relationship_types=options.type,
            key=options.key,
            node_properties=options.describe,
        )
        if not graph.relationship_count:
            sys.exit("The selection has no relationships, so the last summary stays.")
        summary = graphpith.summarize(graph, describe=options.describe)
        # In one transaction, a failure leaves the last summary whole.
        database.write(summary, atomic=True)
    summary.report(options.folder / f"{date.today()}.html")
    print(summary.headline)
    for structure in newcomers(summary, last_run) if last_run.exists() else []:
        print(f"New at rank {structure.rank}: {str(structure)!r}")
    summary.save(last_run)


if __name__ == "__main__":
    try:
        refresh(arguments())
    except graphpith.GraphpithError as error:
        sys.exit(f"The refresh failed. {error}")
