"""Where blocks start: a node, the node most like it, and the neighbours that they share by costly edges."""

from math import log2

from graphpith.kit.kernels import Ints, kernel
from graphpith.kit.rows import SEARCH_COST, find_arc
from graphpith_plugins.assemblers.refine.ledger import Ledger, edge_price

_TWO_HOP_ARCS = 1500
_CHEAP_SHARE = 0.3
"""An edge that costs less than this share of one in the background is explained well enough."""
_SLACK_BITS = 12.0


@kernel
def next_seed(ledger: Ledger, order: Ints, start: int, most_work: int, salt: int, shared: Ints) -> tuple[int, int, int]:
    """From `order[start]` on, the first node whose pair with its twin comes near to paying as a block.

    Returns its place, or -1 if work or nodes run out, then the twin and how many nodes it put into `shared`.
    """
    indptr, indices, holders, nodes = ledger.indptr, ledger.indices, ledger.holders, ledger.nodes
    blocks, tables, terms = ledger.blocks, ledger.tables, ledger.terms[0]
    cheap, node_bits = _CHEAP_SHARE * min(terms.edge, log2(len(nodes))), log2(len(nodes))
    for place in range(start, len(order)):
        if terms.work > most_work:
            break
        seed = order[place]
        twin = _find_twin(ledger, seed, cheap, salt)
        if twin < 0:
            continue
        near, far = (seed, twin) if indptr[seed + 1] - indptr[seed] <= indptr[twin + 1] - indptr[twin] else (twin, seed)
        terms.work += SEARCH_COST * (indptr[near + 1] - indptr[near]) // 2
        count, worth = 0, 0.0
        for arc in range(indptr[near], indptr[near + 1]):
            between = nodes[indices[arc]]
            first = edge_price(holders[arc], nodes[near], between, nodes, blocks, tables, terms)
            onward = find_arc(indptr, indices, far, indices[arc])
            if indices[arc] == far:
                worth += first
            elif onward >= 0:
                second = edge_price(holders[onward], nodes[far], between, nodes, blocks, tables, terms)
                if min(first, second) > cheap:
                    shared[count] = indices[arc]
                    count += 1
                    worth += first + second
        if count and worth + _SLACK_BITS > 2 * node_bits + 0.8 * count * (node_bits - log2(count)):
            return place, twin, count
    return -1, -1, 0


@kernel
def _find_twin(ledger: Ledger, seed: int, cheap: float, salt: int) -> int:
    """The node that the seed's costly edges lead to most, within a bounded walk. `salt` varies the answer."""
    indptr, indices, holders, nodes, listed = ledger.indptr, ledger.indices, ledger.holders, ledger.nodes, ledger.listed
    blocks, tables, terms = ledger.blocks, ledger.tables, ledger.terms[0]
    degree = indptr[seed + 1] - indptr[seed]
    budget, walked, count = min(40 * degree, _TWO_HOP_ARCS) + 200 + 8 * degree, 0, 0
    for step in range(degree):
        arc = indptr[seed] + (step + salt) % degree
        middle, between = indices[arc], nodes[indices[arc]]
        length = indptr[middle + 1] - indptr[middle]
        if 3 * length > budget or edge_price(holders[arc], nodes[seed], between, nodes, blocks, tables, terms) <= cheap:
            continue
        for onward in range(indptr[middle], indptr[middle + 1]):
            other = nodes[indices[onward]]
            price = edge_price(holders[onward], between, other, nodes, blocks, tables, terms)
            if price > cheap:
                if other.links == 0:
                    listed[count] = indices[onward]
                    count += 1
                other.links += 1
                other.worth += price
        walked += length
        if walked > budget:
            break
    terms.work += degree + walked + count
    twin, best = -1, 0.0
    for candidate in listed[:count]:
        other = nodes[candidate]
        worth = other.worth * (1 + ((candidate + salt) * 2654435761 >> 12 & 255) / 512)
        if worth > best and candidate != seed:
            twin, best = candidate, worth
        other.links = other.worth = 0
    return twin
