"""The `slashburn` ordering."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

from graphpith import Graph
from graphpith.plugin import Arrangement, Option, OrderingContext
from graphpith_plugins.orderings.slashburn.peeling import peel
from graphpith_plugins.orderings.slashburn.rounds import ROLE_NAMES

_DEFAULT_SHARE = 0.005


@dataclass(frozen=True)
class SlashBurn:
    """Hubs first, and last the spokes that their removal cuts off. For graphs with hubs."""

    name: ClassVar[str] = "slashburn"
    k: Annotated[int | None, Option("Hubs removed in a round. The default is 0.5% of the nodes.", minimum=1)] = None
    greedy: Annotated[bool, Option("Update the degrees after each hub, not only after each round.")] = False
    sort_spokes: Annotated[bool, Option("Sort each round's spokes by their hub before their size.")] = False

    def order(self, graph: Graph, context: OrderingContext) -> Arrangement:
        k = self.k or max(1, round(_DEFAULT_SHARE * graph.node_count))
        peeling = peel(graph.undirected, k, greedy=self.greedy)
        return Arrangement(
            peeling.order(graph.undirected if self.sort_spokes else None),
            details={"role": ROLE_NAMES[peeling.role], "round": peeling.round},
            metrics={"wing_width": len(peeling.hubs) / graph.node_count},
        )
