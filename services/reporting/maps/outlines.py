"""The outlines that there are: the prefectures' own, and the municipalities' that an administrator has loaded."""

import csv
from collections.abc import Mapping
from functools import cache
from importlib.resources import files

import msgspec
import numpy as np
from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.reporting.maps.rings import Ring
from services.reporting.tables import boundaries
from shared.bodies import at_and_above, bodies, municipalities_under
from shared.runtime.database import among, upsert_rows


@cache
def of_prefectures() -> dict[str, list[Ring]]:
    """Each has only its main island."""
    codes = {code[:2]: code for code, body in bodies().items() if body.tier == "prefecture"}
    _, *rows = csv.reader((files("shared") / "data/prefecture_outlines.csv").read_text().splitlines())
    return {codes[number]: [np.array(points.split(), dtype=np.float64).reshape(-1, 2)] for number, points in rows}


async def of_municipalities(connection: AsyncConnection, body: str) -> dict[str, list[Ring]]:
    """For the map of a prefecture or a municipality. What it loaded itself comes before what a body above did."""
    loaders = at_and_above(body)
    rows = await connection.execute(
        select(boundaries).where(
            among(boundaries.c.loaded_by, loaders), among(boundaries.c.municipality, municipalities_under(body))
        )
    )
    nearest = {row.municipality: row.rings for row in sorted(rows, key=lambda row: -loaders.index(row.loaded_by))}
    found = {}
    for code, rings in sorted(nearest.items()):
        found[code] = [np.array(ring, dtype=np.float64).reshape(-1, 2) for ring in msgspec.json.decode(rings)]
    return found


async def loaded_for(connection: AsyncConnection, body: str) -> dict[str, set[str]]:
    """The municipalities of its territory that the body, and each body above it, has loaded."""
    rows = await connection.execute(
        select(boundaries.c.loaded_by, boundaries.c.municipality).where(
            among(boundaries.c.loaded_by, at_and_above(body)),
            among(boundaries.c.municipality, municipalities_under(body)),
        )
    )
    found: dict[str, set[str]] = {}
    for loader, municipality in rows:
        found.setdefault(loader, set()).add(municipality)
    return found


def _encoded(rings: list[Ring]) -> bytes:
    return msgspec.json.encode([ring.ravel().tolist() for ring in rings])


async def save(connection: AsyncConnection, body: str, rings: Mapping[str, list[Ring]]) -> None:
    rows = [{"loaded_by": body, "municipality": code, "rings": _encoded(own)} for code, own in sorted(rings.items())]
    await connection.execute(upsert_rows(boundaries, rows))


async def remove(connection: AsyncConnection, body: str) -> int:
    return (await connection.execute(boundaries.delete().where(boundaries.c.loaded_by == body))).rowcount
