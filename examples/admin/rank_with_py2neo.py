"""Write PageRank and a SlashBurn order through a py2neo graph that the script already has."""

import os

import py2neo

import graphpith

ROLES = """
MATCH (node) WHERE node.pithOrderRole IS NOT NULL
RETURN node.pithOrderRole AS role, count(*) AS nodes, sum(node.pithPagerank) AS share
ORDER BY share DESC
"""


def main() -> None:
    auth = os.environ["NEO4J_USERNAME"], os.environ["NEO4J_PASSWORD"]
    neo = py2neo.Graph(os.environ["NEO4J_URI"], auth=auth, name=os.environ.get("NEO4J_DATABASE"))
    with graphpith.connect(neo) as database:
        graph = database.read()
        database.write(graphpith.mine(graph, algorithm="pagerank"))
        database.write(graphpith.order(graph, method="slashburn"))
    for role, nodes, share in neo.run(ROLES):
        print(f"{role}: {nodes} nodes, with {share:.0%} of the PageRank")


if __name__ == "__main__":
    main()
