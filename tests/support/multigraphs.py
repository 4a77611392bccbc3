"""Random graphs for property-based tests."""

import numpy as np
from hypothesis import strategies as st

from graphpith import Graph


@st.composite
def multigraphs(draw, most_nodes=60):
    """Skewed graphs with self-loops, parallel and reciprocal relationships, and isolated nodes."""
    nodes = draw(st.integers(1, most_nodes))
    random = np.random.default_rng(draw(st.integers(0, 2**16)))
    ends = (nodes * random.random((2, draw(st.integers(0, 4 * nodes)))) ** draw(st.integers(1, 3))).astype(int)
    return Graph(np.arange(nodes), *random.permutation(nodes)[ends])
