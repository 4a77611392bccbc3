"""The built-in orderings."""

from graphpith.plugin import Ordering, hookimpl
from graphpith_plugins.orderings.auto import Auto
from graphpith_plugins.orderings.baselines import Degree, Natural, Random
from graphpith_plugins.orderings.bisection import Bisection
from graphpith_plugins.orderings.cross_association import CrossAssociation
from graphpith_plugins.orderings.rcm import ReverseCuthillMcKee
from graphpith_plugins.orderings.shingle import Shingle
from graphpith_plugins.orderings.slashburn.ordering import SlashBurn
from graphpith_plugins.orderings.spectral import Spectral


@hookimpl
def graphpith_orderings() -> list[type[Ordering]]:
    return [
        Random,
        Natural,
        Degree,
        CrossAssociation,
        Spectral,
        Shingle,
        ReverseCuthillMcKee,
        Bisection,
        SlashBurn,
        Auto,
    ]
