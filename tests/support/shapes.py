"""A graph with one structure of each kind, and summaries that hold exactly those."""

from dataclasses import replace
from itertools import combinations, pairwise, product

import graphpith
from graphpith import Column, Graph

MARKUP = "</script><b>"
AWKWARD = [MARKUP, "<!--<script>", "a\"b'c`d", "back\\slash\\u0022", "$x^2$ $\\bad$", "line\nbreak\u202e", "東京😀"]
CLIQUE = [*AWKWARD, *(f"clique{number}" for number in range(13))]
SPOKES, LEFT, RIGHT, LINKS, CORE, RIM = (
    [f"{name}{number}" for number in range(count)]
    for name, count in {"spoke": 40, "left": 6, "right": 15, "link": 12, "core": 4, "rim": 16}.items()
)
KNOWN = [
    {"kind": "full_clique", "roles": {"member": CLIQUE}},
    {"kind": "full_bipartite", "roles": {"left": LEFT, "right": RIGHT}},
    {"kind": "core_periphery", "roles": {"core": CORE, "periphery": RIM}},
    {"kind": "star", "roles": {"hub": [MARKUP], "spoke": SPOKES}},
    {"kind": "chain", "roles": {"link": LINKS}},
]


class Nothing:
    """Adds nothing to the known structures."""

    name = "nothing"

    def assemble(self, assembly, context):
        return []


def shapes_graph():
    edges = [
        *combinations(CLIQUE, 2),
        *list(product(LEFT, RIGHT))[1:],
        *combinations(CORE, 2),
        *product(CORE, RIM),
        *product([MARKUP], SPOKES),
        *pairwise(LINKS),
        ("left0", "left1"),
        ("link0", "spoke0"),
    ]
    graph = Graph.from_edges(*zip(*edges, strict=True), nodes=[f"alone{number}" for number in range(200)])
    team = Column.of("<i>$red$</i>" if key in CLIQUE else "blue" for key in graph.keys.tolist())
    return replace(graph, node_properties={"team": team})


def summary_of(graph, known, **options):
    kinds = list(dict.fromkeys(structure["kind"] for structure in known)) or ["star"]
    return graphpith.summarize(graph, known=known, assembler=Nothing(), **{"encoder": kinds, **options})


def shapes_summary():
    return summary_of(shapes_graph(), KNOWN, describe="team")
