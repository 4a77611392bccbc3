"""graphpith imports this module through the entry point in `pyproject.toml`, and calls its hooks."""

from graphpith.plugin import Decomposition, Encoder, Ordering, hookimpl
from graphpith_rings.cycles import Cycles
from graphpith_rings.nearest_hub import NearestHub
from graphpith_rings.ring import Ring


@hookimpl
def graphpith_orderings() -> list[type[Ordering]]:
    return [NearestHub]


@hookimpl
def graphpith_decompositions() -> list[type[Decomposition]]:
    return [Cycles]


@hookimpl
def graphpith_encoders() -> list[type[Encoder]]:
    return [Ring]
