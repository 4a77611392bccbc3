"""The connector's transport inside a procedure: the jar runs each statement in the caller's transaction."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any, Self

from graphpith_connector.transports import Plan, Row, StatementError
from graphpith_procedures.worker.channel import Channel


@dataclass(frozen=True)
class PipeTransport:
    """Implements `Transport` and `Insider`."""

    channel: Channel
    commits: bool = False

    def run(self, statement: str, parameters: Mapping[str, Any], *, write: bool) -> Iterable[Row]:
        kind, _, _, *values = self._ask("run", statement, parameters)
        return [values] if kind == "row" else zip(*values, strict=True)

    def explain(self, query: str, parameters: Mapping[str, Any]) -> Plan:
        _, query_type, names, *_ = self._ask("run", f"EXPLAIN {query}", parameters)
        return Plan(query_type == "READ_ONLY", names)

    def unique_properties(self) -> list[Row]:
        return self._ask("constraints")[1]

    def relationship_ends(self, types: Sequence[str]) -> Iterator[Row]:
        _, is_last, *ends = self._ask("relationships", types)
        yield ends
        while not is_last:
            _, is_last, *ends = self.channel.receive()
            yield ends

    def transaction(self) -> AbstractContextManager[Self]:
        return nullcontext(self)

    def close(self) -> None:
        """The pipe outlives the call."""

    def _ask(self, *question: Any) -> list[Any]:
        self.channel.send(*question)
        answer = self.channel.receive()
        if answer[0] == "error":
            raise StatementError(*answer[1:])
        return answer
