"""The built-in orderings."""

from graphpith.plugin import Ordering, hookimpl
from graphpith_plugins.orderings.baselines import Degree, Natural, Random
from graphpith_plugins.orderings.slashburn.ordering import SlashBurn


@hookimpl
def graphpith_orderings() -> list[type[Ordering]]:
    return [SlashBurn, Natural, Random, Degree]
