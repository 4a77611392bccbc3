"""Make the demo's extract of OpenFlights.

    python scripts/openflights_extract.py FOLDER

FOLDER holds `airports.dat` and `routes.dat` from https://openflights.org/data. The extract keeps each airport
that has an IATA code and a route, and each route between two of them.
"""

import csv
import io
import lzma
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

TARGET = Path(__file__).parents[1] / "connector" / "graphpith_connector" / "demo" / "data"
NULL = r"\N"


def main(folder: Path) -> None:
    airports = {
        iata: (iata, name, city, country)
        for _, name, city, country, iata, *_ in _rows(folder / "airports.dat")
        if iata != NULL
    }
    routes = [
        (source, target, airline)
        for airline, _, source, _, target, *_ in _rows(folder / "routes.dat")
        if source in airports and target in airports
    ]
    served = {airport for route in routes for airport in route[:2]}
    _write("airports", ("iata", "name", "city", "country"), map(airports.__getitem__, served))
    _write("routes", ("source", "target", "airline"), routes)


def _rows(path: Path) -> list[list[str]]:
    with path.open(encoding="utf-8", newline="") as lines:
        return list(csv.reader(lines))


def _write(name: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *sorted(rows)])
    (TARGET / f"{name}.csv.xz").write_bytes(lzma.compress(text.getvalue().encode(), preset=9 | lzma.PRESET_EXTREME))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
