from dataclasses import dataclass
from typing import Annotated, ClassVar, cast

from graphpith.kit.progress import stage
from graphpith.kit.summaries.assembly import Workbench
from graphpith.plugin import Assembly, Candidate, Context, Option
from graphpith_plugins.assemblers.refine.model import Model
from graphpith_plugins.assemblers.refine.search import search


@dataclass(frozen=True)
class Refine:
    """Grows, reshapes, merges and splits structures while the bits fall."""

    name: ClassVar[str] = "refine"
    effort: Annotated[float, Option("Time to spend; 2 takes about twice as long.", minimum=0.1, maximum=1000)] = 1.0

    def assemble(self, assembly: Assembly, context: Context) -> list[Candidate]:
        workbench = cast(Workbench, assembly)
        model = Model(workbench)
        rounds = round(8 * self.effort)
        with stage("Refining", rounds) as advance:
            search(
                model, rounds, workbench.node_sets if workbench.are_sets_chosen else [], context.random(), 0.0, advance
            )
        return model.structures()
