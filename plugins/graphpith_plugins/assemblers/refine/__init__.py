"""`refine`: a local search that reshapes blocks against the price of their edges in stars."""

from graphpith_plugins.assemblers.refine.assembler import Refine

__all__ = ["Refine"]
