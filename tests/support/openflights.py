"""The demo's extract of OpenFlights, for tests that need real data and have no shared folder."""

from functools import cache
from pathlib import Path

from graphpith_connector.demo import openflights

openflights_graph = cache(openflights.openflights_graph)


def write_openflights(folder):
    """Write `airports.csv` (iata,name,city,country) and `routes.csv` (source,target,airline)."""
    for table in ("airports", "routes"):
        Path(folder, f"{table}.csv").write_text(openflights.csv_text(table), encoding="utf-8")
