"""A script that reads one job for Mt-KaHyPar from standard input, and writes each vertex's part.

Its argument is its parent's id. It imports no more than it must, so that it starts fast.
"""

import ctypes
import os
import pickle
import signal
import sys
from array import array
from itertools import pairwise

_PR_SET_PDEATHSIG = 1


def _end_with(parent: int) -> None:
    """Stop on a terminal's Ctrl-C, even inside the library, and on Linux however the parent ends."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
        if os.getppid() != parent:
            sys.exit(1)


def _partition(parts: int, imbalance: float, seed: int, threads: int, **packed: bytes) -> list[int]:
    import mtkahypar

    library = mtkahypar.initialize(threads, False)
    mtkahypar.set_seed(seed)
    context = library.context_from_preset(mtkahypar.PresetType.DETERMINISTIC)
    context.set_partitioning_parameters(parts, imbalance, mtkahypar.Objective.KM1)
    context.logging = False
    arrays = {name: array("q", content) for name, content in packed.items()}
    hyperedges = [arrays["pins"][start:end] for start, end in pairwise(arrays["starts"])]
    weights = arrays["vertex_weights"], arrays["hyperedge_weights"]
    hypergraph = library.create_hypergraph(context, len(weights[0]), len(hyperedges), hyperedges, *weights)
    del hyperedges
    return hypergraph.partition(context).get_partition()


def _main(parent: str) -> None:
    _end_with(int(parent))
    # Whatever the library prints must not reach the answer.
    with os.fdopen(os.dup(1), "wb") as answer:
        os.dup2(2, 1)
        answer.write(array("q", _partition(**pickle.load(sys.stdin.buffer))))


if __name__ == "__main__":
    _main(*sys.argv[1:])
