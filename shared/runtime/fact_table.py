"""A service keeps the content of a fact once, however many areas refer to it."""

from collections.abc import Callable, Mapping

import msgspec
from sqlalchemy import Column, LargeBinary, MetaData, Table, Text, Uuid, select
from sqlalchemy.ext.asyncio import AsyncConnection
from sqlalchemy.schema import SchemaItem

from shared.messages import Area
from shared.records.facts import Fact
from shared.runtime.database import among, insert_rows

decode_fact: Callable[[bytes], Fact] = msgspec.json.Decoder(Fact).decode


def facts_table(metadata: MetaData, *more: SchemaItem) -> Table:
    return Table(
        "facts",
        metadata,
        Column("id", Uuid, primary_key=True),
        Column("incident", Text, primary_key=True),
        Column("data", LargeBinary, nullable=False),
        *more,
    )


async def keep_facts(
    connection: AsyncConnection,
    table: Table,
    arrivals: Mapping[Area, list[Fact]],
    more_columns: Callable[[str, Fact], dict[str, object]] = lambda incident, fact: {},
) -> list[tuple[str, Fact]]:
    """Returns those that are new, each with its incident."""
    missing = {(fact.id, area.incident): fact for area, facts in arrivals.items() for fact in facts}
    kept = await connection.execute(
        select(table.c.id, table.c.incident).where(among(table.c.id, (id for id, _ in missing)))
    )
    for id, incident in kept.all():
        missing.pop((id, incident), None)
    rows = [
        {"id": id, "incident": incident, "data": msgspec.json.encode(fact), **more_columns(incident, fact)}
        for (id, incident), fact in sorted(missing.items(), key=lambda item: (item[0][0].int, item[0][1]))
    ]
    if rows:
        await connection.execute(insert_rows(table, rows).on_conflict_do_nothing())
    return [(incident, fact) for (_, incident), fact in missing.items()]
