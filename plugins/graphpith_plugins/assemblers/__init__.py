"""Ways to choose a summary."""

from graphpith.plugin import Assembler, hookimpl
from graphpith_plugins.assemblers.one_pass import GreedyNForget, Plain, TopK
from graphpith_plugins.assemblers.refine import Refine
from graphpith_plugins.assemblers.step import Step, StepP, StepPA


@hookimpl
def graphpith_assemblers() -> list[type[Assembler]]:
    return [Refine, GreedyNForget, Step, StepP, StepPA, TopK, Plain]
