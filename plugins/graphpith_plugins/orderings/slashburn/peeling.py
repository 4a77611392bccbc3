"""Algorithm 1 with hubs chosen by degree, in rounds that touch only what they change.

A round must learn which nodes the hubs' removal cut off, without searching the giant component. So the
component's nodes are stamped in the order in which a search from a root reached them, and each counts its
*support*: its neighbours with an earlier stamp. A node with support still has a path to the root. One that
loses it comes *loose*, and stops supporting others. Loose nodes that touch a stamped one are stamped
again, and the rest have been cut off.

The graph must be symmetric and have no self-loops.
"""

import numpy as np

from graphpith.kit.kernels import Ints, kernel
from graphpith.plugin import Adjacency
from graphpith_plugins.orderings.slashburn.rounds import Peeling

# Stamps are positive. These stand in their place.
_LOOSE, _GONE = 0, -1
_LAST_NODE = 2**31 - 1


def peel(adjacency: Adjacency, k: int, *, greedy: bool = False) -> Peeling:
    """Remove `k` hubs a round until the giant component has at most `k` nodes. Ties go to the lower node.

    With `greedy`, degrees are updated after each hub instead of after each round.
    """
    count = len(adjacency)
    degree = adjacency.degrees.astype(np.int32)
    # An array in falling order is already a heap.
    heap = np.sort(adjacency.degrees << 32 | _LAST_NODE - np.arange(count))[::-1].copy()
    hubs, rounds, support, queue = np.zeros((4, count), dtype=np.int32)
    component, loose = np.full(count, -1, dtype=np.int32), np.arange(count, dtype=np.int32)
    state = (adjacency.indptr, adjacency.indices, np.zeros(count, dtype=np.int64), support, loose, queue)
    hub_count = _peel(state, degree, heap, min(k, count), greedy, hubs, rounds, component)
    rounds[rounds == 0] = rounds.max(initial=0)
    return Peeling(hubs[:hub_count], rounds, component)


_State = tuple[Ints, Ints, Ints, Ints, Ints, Ints]


@kernel
def _peel(
    state: _State, degree: Ints, heap: Ints, k: int, greedy: bool, hubs: Ints, rounds: Ints, component: Ints
) -> int:
    indptr, indices, stamp, _, loose, _queue = state
    remaining = loose_count = len(degree)
    # Typed by arithmetic: a literal would compile each callee once more.
    hub_count = round_number = clock = root = zero = remaining - remaining
    while remaining > k:
        first = hub_count
        while hub_count - first < k:
            hub = _pop_hub(heap, degree, stamp)
            if hub < 0:
                break
            hubs[hub_count] = hub
            hub_count += 1
            if greedy:
                _lower_degrees(indptr, indices, degree, hub)
        if hub_count == first:
            break
        round_number += 1
        for place in range(first, hub_count):
            hub = np.int64(hubs[place])
            if not greedy:
                _lower_degrees(indptr, indices, degree, hub)
            loose_count = _loosen(state, hub, loose_count)
            stamp[hub], rounds[hub] = _GONE, round_number
        remaining -= hub_count - first
        for place in range(loose_count):
            clock = _attach(state, np.int64(loose[place]), clock, zero)
        cut_off, largest, start = _label_components(state, loose_count, component)
        if largest > remaining - cut_off:
            # The root was not in the giant component: give up its own, and start again in the largest.
            loose_count = _loosen(state, root, loose_count)
            _label_components(state, loose_count, component)
            root = start
            clock = _attach(state, root, clock, zero + 1)
        for node in loose[:loose_count]:
            if stamp[node] == _LOOSE:
                stamp[node], rounds[node] = _GONE, round_number
                remaining -= 1
            elif stamp[node] > _LOOSE:
                component[node] = -1
        loose_count = zero
    return hub_count


@kernel
def _pop_hub(heap: Ints, degree: Ints, stamp: Ints) -> int:
    """The remaining node of highest degree, or -1 if no edge is left. An entry is refreshed when it surfaces."""
    while heap[0] >> 32 > 0:
        node = _LAST_NODE - (heap[0] & _LAST_NODE)
        is_gone, is_fresh = stamp[node] == _GONE, heap[0] >> 32 == degree[node]
        entry = 0 if is_gone or is_fresh else np.int64(degree[node]) << 32 | _LAST_NODE - node
        place = 0
        while 2 * place + 1 < len(heap):
            child = 2 * place + 1
            if child + 1 < len(heap) and heap[child + 1] > heap[child]:
                child += 1
            if heap[child] <= entry:
                break
            heap[place], place = heap[child], child
        heap[place] = entry
        if is_fresh and not is_gone:
            return node
    return -1


@kernel
def _lower_degrees(indptr: Ints, indices: Ints, degree: Ints, hub: int) -> None:
    for edge in range(indptr[hub], indptr[hub + 1]):
        degree[indices[edge]] -= 1


@kernel
def _loosen(state: _State, start: int, loose_count: int) -> int:
    """Add `start` to the loose nodes, with every node that it leaves without support."""
    indptr, indices, stamp, support, loose, _ = state
    if stamp[start] <= _LOOSE:
        return loose_count
    loose[loose_count] = start
    support[start] = 0
    place, loose_count = loose_count, loose_count + 1
    while place < loose_count:
        node = loose[place]
        for edge in range(indptr[node], indptr[node + 1]):
            neighbour = indices[edge]
            if stamp[neighbour] > stamp[node]:
                support[neighbour] -= 1
                if support[neighbour] == 0:
                    loose[loose_count] = neighbour
                    loose_count += 1
        stamp[node] = _LOOSE
        place += 1
    return loose_count


@kernel
def _attach(state: _State, start: int, clock: int, is_root: int) -> int:
    """Stamp `start` and the loose nodes that it reaches, if it is the root or touches a stamped node."""
    indptr, indices, stamp, support, _, queue = state
    if stamp[start] != _LOOSE:
        return clock
    edge = indptr[start]
    while edge < indptr[start + 1] and stamp[indices[edge]] <= _LOOSE:
        edge += 1
    if edge == indptr[start + 1] and not is_root:
        return clock
    queue[0], stamp[start] = start, clock + 1
    place, queued = 0, 1
    while place < queued:
        node, earlier = queue[place], 0
        for edge in range(indptr[node], indptr[node + 1]):
            neighbour = indices[edge]
            if stamp[neighbour] == _LOOSE:
                queue[queued] = neighbour
                queued += 1
                stamp[neighbour] = clock + queued
            elif _LOOSE < stamp[neighbour] < stamp[node]:
                earlier += 1
        support[node] = earlier
        place += 1
    return clock + queued


@kernel
def _label_components(state: _State, loose_count: int, component: Ints) -> tuple[int, int, int]:
    """Label the loose nodes that have no label. Returns their count, the largest size and a node of that one."""
    indptr, indices, stamp, _, loose, queue = state
    total = largest = inside = 0
    for start in loose[:loose_count]:
        if stamp[start] != _LOOSE or component[start] >= 0:
            continue
        queue[0] = component[start] = lowest = start
        place, size = 0, 1
        while place < size:
            for edge in range(indptr[queue[place]], indptr[queue[place] + 1]):
                neighbour = indices[edge]
                if stamp[neighbour] == _LOOSE and component[neighbour] < 0:
                    queue[size], component[neighbour] = neighbour, start
                    size += 1
                    lowest = min(lowest, neighbour)
            place += 1
        for place in range(size):
            component[queue[place]] = lowest
        total += size
        if size > largest:
            # Away from both ends of the search, or on a chain the root would be cut off in every round.
            largest, inside = size, queue[size * 5 // 8]
    return total, largest, inside
