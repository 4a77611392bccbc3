"""Mining algorithms."""

from graphpith.plugin import Algorithm, hookimpl
from graphpith_plugins.algorithms.components import Components
from graphpith_plugins.algorithms.eigen import Eigen
from graphpith_plugins.algorithms.radius import Radius
from graphpith_plugins.algorithms.walks import PageRank, RandomWalkWithRestart


@hookimpl
def graphpith_algorithms() -> list[type[Algorithm]]:
    return [PageRank, RandomWalkWithRestart, Components, Radius, Eigen]
