"""Algorithm 1 with hubs chosen by degree."""

from graphpith.plugin import Adjacency
from graphpith_plugins.orderings.slashburn.incremental import peel_incrementally
from graphpith_plugins.orderings.slashburn.rescanning import peel_by_rescanning
from graphpith_plugins.orderings.slashburn.rounds import Peeling

_FEW_ROUNDS = 400


def peel(adjacency: Adjacency, k: int, *, greedy: bool = False) -> Peeling:
    """Remove `k` hubs a round until the giant component has at most `k` nodes. Ties go to the lower node.

    With `greedy`, degrees are updated after each hub instead of after each round.
    """
    if not greedy and len(adjacency) <= _FEW_ROUNDS * k:
        return peel_by_rescanning(adjacency, k)
    return peel_incrementally(adjacency, k, greedy)
