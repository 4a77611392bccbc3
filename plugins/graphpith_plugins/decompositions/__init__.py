"""Ways to propose node sets for a summary."""

from graphpith.plugin import Decomposition, hookimpl
from graphpith_plugins.decompositions.bigclam import BigClam
from graphpith_plugins.decompositions.hycom import HyCom
from graphpith_plugins.decompositions.kcbc import KCores
from graphpith_plugins.decompositions.louvain import Louvain
from graphpith_plugins.decompositions.metis import Metis
from graphpith_plugins.decompositions.slashburn import SlashBurn
from graphpith_plugins.decompositions.spectral import Spectral


@hookimpl
def graphpith_decompositions() -> list[type[Decomposition]]:
    return [SlashBurn, KCores, Louvain, Spectral, Metis, BigClam, HyCom]
