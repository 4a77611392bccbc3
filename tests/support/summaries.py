"""A literal score of a summary, cell by cell, and small graphs and models to try it on."""

import importlib.util
from collections import Counter
from itertools import combinations, pairwise, product
from math import comb, factorial, log2, perm

import numpy as np
from hypothesis import strategies as st

from graphpith import Graph
from graphpith.plugin import bitmap_bits, integer_bits

ROLES = {"clique": ["member"], "bipartite": ["left", "right"], "star": ["hub", "spoke"], "chain": ["link"]}
KINDS = ["full_clique", "near_clique", "full_bipartite", "near_bipartite", "star", "chain"]


def graph_of(edges, nodes=()):
    edges = list(edges)
    return Graph.from_edges([u for u, _ in edges], [v for _, v in edges], nodes=nodes)


def simple_edges(graph):
    ends = zip(graph.keys[graph.sources].tolist(), graph.keys[graph.targets].tolist(), strict=True)
    return {frozenset(pair) for pair in ends if pair[0] != pair[1]}


def area_and_bits(kind, roles, n):
    sizes = [len(nodes) for nodes in roles.values()]
    if kind.endswith("clique"):
        return combinations(roles["member"], 2), integer_bits(sizes[0]) + log2(comb(n, sizes[0]))
    if kind == "chain":
        return pairwise(roles["link"]), integer_bits(sizes[0] - 1) + log2(perm(n, sizes[0]))
    counts = integer_bits(sizes[1]) + (0 if kind == "star" else integer_bits(sizes[0]))
    return product(*roles.values()), counts + log2(comb(n, sizes[0]) * comb(n - sizes[0], sizes[1]))


def pairing_bits(n, edges):
    degrees = Counter(node for edge in edges for node in edge)
    histogram = sorted(Counter(degrees.values()).items())
    bits = integer_bits(len(histogram) + 1) + log2(perm(n, len(degrees)))
    for (below, _), (degree, count) in pairwise([(0, 0), *histogram]):
        bits += integer_bits(degree - below) + integer_bits(count) - log2(factorial(count))
    pairings = log2(perm(2 * len(edges), len(edges))) - len(edges)
    return bits + pairings - sum(log2(factorial(degree)) for degree in degrees.values())


def literal_bits(graph, structures, background="uniform", overlap=False):
    """`structures` are maps with a kind and roles."""
    n, edges, count = graph.node_count, simple_edges(graph), len(structures)
    bits = integer_bits(count + 1) + log2(comb(count + 5, 5))
    bits += sum(alike * log2(count / alike) for alike in Counter(each["kind"] for each in structures).values())
    covers, asserted = Counter(), set()
    for structure in structures:
        pairs, naming = area_and_bits(structure["kind"], structure["roles"], n)
        area = set(map(frozenset, pairs))
        fresh = area - covers.keys()
        covers.update(area)
        is_near = structure["kind"].startswith("near")
        bits += naming + (bitmap_bits(len(fresh), len(fresh & edges)) if is_near else 0)
        asserted |= set() if is_near else fresh
    left = edges - covers.keys()
    bits += bitmap_bits(len(asserted), len(asserted - edges))
    bits += bitmap_bits(comb(n, 2) - len(covers), len(left)) if background == "uniform" else pairing_bits(n, left)
    extra = [covers[edge] - 1 for edge in edges if covers[edge] > 1]
    return bits + (bitmap_bits(comb(n, 2), len(extra)) + sum(map(integer_bits, extra)) if overlap else 0)


def as_maps(summary):
    return [{"kind": structure.kind, "roles": structure.roles} for structure in summary.structures]


def reference_scorer(shared):
    spec = importlib.util.spec_from_file_location("mdl_score", shared / "check" / "mdl_score.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@st.composite
def blocky_graphs(draw, most_nodes=90):
    """Noise under a few overlapping blocks of any density."""
    random, n = np.random.default_rng(draw(st.integers(0, 2**32))), draw(st.integers(6, most_nodes))
    chance = np.full((n, n), draw(st.sampled_from([0.0, 0.02, 0.2])))
    for density in draw(st.lists(st.sampled_from([0.3, 0.7, 1.0]), max_size=4)):
        rows = random.random(n) < random.uniform(0.05, 0.9)
        columns = rows if random.random() < 0.5 else ~rows & (random.random(n) < 0.5)
        chance[np.ix_(rows, columns)] = chance[np.ix_(columns, rows)] = density
    return Graph(np.arange(n), *np.nonzero(np.triu(random.random((n, n)) < chance, 1)))


@st.composite
def structures_in(draw, node_count):
    kind = draw(st.sampled_from(KINDS))
    nodes = draw(st.permutations(range(node_count)))[: draw(st.integers(2, node_count))]
    cut = 1 if kind == "star" else draw(st.integers(1, len(nodes) - 1))
    names = ROLES[kind.rpartition("_")[2]]
    return {
        "kind": kind,
        "roles": dict(zip(names, [nodes] if len(names) == 1 else [nodes[:cut], nodes[cut:]], strict=True)),
    }
