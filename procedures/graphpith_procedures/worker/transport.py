"""The connector's transport inside a procedure: the jar runs each statement in the caller's transaction."""

from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any, Self

from graphpith_connector.catalog import UNIQUE_PROPERTIES
from graphpith_connector.transports import Plan, Row, StatementError
from graphpith_procedures.worker.channel import Channel


@dataclass(frozen=True)
class PipeTransport:
    channel: Channel
    commits: bool = False

    def run(self, statement: str, parameters: Mapping[str, Any], *, write: bool) -> Iterable[Row]:
        if statement == UNIQUE_PROPERTIES:
            # A procedure may not run SHOW CONSTRAINTS. The Java API is its way to read the schema.
            return self._ask("constraints")[0]
        _, columns, _ = self._ask("run", statement, parameters)
        return zip(*columns, strict=True)

    def explain(self, query: str, parameters: Mapping[str, Any]) -> Plan:
        names, _, query_type = self._ask("run", f"EXPLAIN {query}", parameters)
        return Plan(query_type == "READ_ONLY", names)

    def transaction(self) -> AbstractContextManager[Self]:
        return nullcontext(self)

    def close(self) -> None:
        """The pipe outlives the call."""

    def _ask(self, *question: Any) -> list[Any]:
        self.channel.send(*question)
        kind, *answer = self.channel.receive()
        if kind == "error":
            raise StatementError(*answer)
        return answer
