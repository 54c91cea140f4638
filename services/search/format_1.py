"""What search stored in format 1. People keep their numbers, which name them in PFIF files and in watches."""

from sqlalchemy.ext.asyncio import AsyncConnection

from services.search import indexer
from services.search.tables import facts_of_format_1, people_of_format_1
from shared.records.term_keys import keys_of
from shared.records.transport import read_fact
from shared.runtime.conversions import Conversion, OldRows

_UNCHANGED_COLUMNS = ("person", "incident", "sequence", "revision", "foreign", "data", "public_list", "origin", "born")


async def _convert_facts(connection: AsyncConnection, incident: str, old: OldRows) -> None:
    await indexer.keep(connection, incident, [(read_fact(row.data), row.data) for row in old])


async def _convert_people(connection: AsyncConnection, incident: str, old: OldRows) -> None:
    rows, shown = [], {}
    for row in old:
        terms = {slot: text[1:-1].split("\n") for slot, text in row.terms.items()}
        rows.append({name: getattr(row, name) for name in _UNCHANGED_COLUMNS} | {"keys": keys_of(incident, terms)})
        if row.data:
            shown[row.person] = indexer.terms_to_store(terms, row.foreign)
    await indexer.write_rows(connection, incident, rows, shown)


CONVERSIONS = [
    Conversion(facts_of_format_1, _convert_facts, pages_at_a_time=400),
    Conversion(people_of_format_1, _convert_people, pages_at_a_time=600),
]
