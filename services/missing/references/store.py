"""Reading and erasing reference lists. Each is seen only by the body that loaded it."""

from collections.abc import Iterable
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import ColumnElement, case, func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.missing.references.lists import ListedPerson, ReferenceList, decode_list, decode_person
from services.missing.tables import links, list_runs, listed_people, reference_lists
from shared.messages.events import Area
from shared.problems import not_found
from shared.runtime.database import among_many, lock
from shared.translations.phrases import _


class StoredList(NamedTuple):
    number: int
    about: ReferenceList


def loaded_by(area: Area) -> ColumnElement[bool]:
    return (reference_lists.c.incident == area.incident) & (reference_lists.c.body == area.body)


async def lists_of(connection: AsyncConnection, area: Area, *conditions: ColumnElement[bool]) -> list[StoredList]:
    wanted = select(reference_lists.c.number, reference_lists.c.data).where(loaded_by(area), *conditions)
    rows = await connection.execute(wanted.order_by(reference_lists.c.number))
    return [StoredList(number, decode_list(data)) for number, data in rows]


async def find(connection: AsyncConnection, area: Area, id: UUID) -> StoredList:
    found = await lists_of(connection, area, reference_lists.c.id == id)
    if not found:
        raise not_found(_("Your body has no such list. It may have been replaced or erased."))
    return found[0]


async def read_people(connection: AsyncConnection, list_number: int, numbers: Iterable[int]) -> dict[int, ListedPerson]:
    rows = await connection.execute(
        select(listed_people.c.number, listed_people.c.data).where(
            listed_people.c.list == list_number, among_many(listed_people.c.number, numbers)
        )
    )
    return {number: decode_person(data) for number, data in rows}


def lock_name(list_number: int) -> tuple[str, ...]:
    return "reference list", str(list_number)


async def update_standings(connection: AsyncConnection, list_number: int, numbers: Iterable[int]) -> None:
    """Only the links to people whom the list's body may see count."""
    theirs = (links.c.list == list_number) & (links.c.number == listed_people.c.number)
    counts = theirs & links.c.is_visible & links.c.decision.is_not(False)
    any_is_the_same = select(func.bool_or(func.coalesce(links.c.decision, links.c.is_the_same))).where(counts)
    standing = case(
        {True: "accounted", False: "possibly"}, value=any_is_the_same.scalar_subquery(), else_="unaccounted"
    )
    await connection.execute(
        listed_people.update()
        .where(listed_people.c.list == list_number, among_many(listed_people.c.number, numbers))
        .values(standing=standing)
    )


async def update_who_needs_help(connection: AsyncConnection, area: Area) -> None:
    """Someone on the body's 避難行動要支援者名簿 comes first on its other lists too."""
    own_lists = select(reference_lists.c.number).where(loaded_by(area))
    supported = listed_people.alias("supported")
    their_keys = select(supported.c["key"]).where(
        supported.c.list.in_(own_lists.where(reference_lists.c.kind == "support_needed")),
        supported.c["key"].is_not(None),
    )
    of_the_body = listed_people.c.list.in_(own_lists.where(reference_lists.c.kind != "protected"))
    await connection.execute(
        listed_people.update()
        .where(of_the_body, listed_people.c.needs_help, ~listed_people.c.has_needs)
        .values(needs_help=False)
    )
    await connection.execute(
        listed_people.update()
        .where(of_the_body, ~listed_people.c.needs_help, listed_people.c["key"].in_(their_keys))
        .values(needs_help=True)
    )


async def delete(connection: AsyncConnection, list_number: int) -> None:
    await lock(connection, lock_name(list_number))
    for table in (links, list_runs, listed_people):
        await connection.execute(table.delete().where(table.c.list == list_number))
    await connection.execute(reference_lists.delete().where(reference_lists.c.number == list_number))
