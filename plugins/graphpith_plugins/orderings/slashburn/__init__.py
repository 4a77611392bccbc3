"""SlashBurn (Kang and Faloutsos, ICDM 2011): remove the hubs, set aside what falls off, and repeat on the rest."""

from graphpith_plugins.orderings.slashburn.peeling import peel
from graphpith_plugins.orderings.slashburn.rounds import CORE, HUB, SPOKE, Peeling

__all__ = ["CORE", "HUB", "SPOKE", "Peeling", "peel"]
