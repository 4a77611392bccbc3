"""Summarize a database through a driver that the script already has, then query what was written."""

import os

import neo4j

import graphpith

BEST = """
MATCH (structure:PithStructure)
RETURN structure.rank AS rank, structure.kind AS kind, structure.size AS size
ORDER BY rank LIMIT 5
"""


def main() -> None:
    auth = os.environ["NEO4J_USERNAME"], os.environ["NEO4J_PASSWORD"]
    with neo4j.GraphDatabase.driver(os.environ["NEO4J_URI"], auth=auth) as driver:
        with graphpith.connect(driver) as database:
            summary = graphpith.summarize(database.read())
            database.write(summary)
        print(summary.headline)
        # graphpith leaves a borrowed driver open.
        for rank, kind, size in driver.execute_query(BEST, database_=os.environ.get("NEO4J_DATABASE")).records:
            print(f"{rank}. {kind} of {size} nodes")


if __name__ == "__main__":
    main()
