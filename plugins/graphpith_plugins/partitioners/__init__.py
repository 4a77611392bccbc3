"""The built-in partitioners."""

from graphpith.plugin import Partitioner, hookimpl
from graphpith_plugins.partitioners.greedy import Greedy
from graphpith_plugins.partitioners.mt_kahypar import MtKaHyPar


@hookimpl
def graphpith_partitioners() -> list[type[Partitioner]]:
    return [MtKaHyPar, Greedy]
