"""The ways a statement reaches Neo4j. Each transport imports its library only when it is chosen."""

from graphpith_connector.transports.interface import ConnectionLostError, Insider, Plan, Row, StatementError, Transport

__all__ = ["ConnectionLostError", "Insider", "Plan", "Row", "StatementError", "Transport"]
