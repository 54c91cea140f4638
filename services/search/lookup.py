"""The public lookup (第5 4(1)). It may ignore how a name is written, but never takes one name for another."""

from collections.abc import Callable, Mapping

from services.search import store
from services.search.engines import shared_area
from services.search.readers import Reader
from shared.matching import notation
from shared.matching.homes import contradicts_for_the_public
from shared.records.criteria import query_for, query_unless_lacking
from shared.records.entry import Entry
from shared.records.terms import Query, Test

_AT_A_TIME = 200
# Anyone may ask, so the work for one lookup is bounded.
_MOST_PAGES = 5


async def _anyone_matches(reader: Reader, query: Query) -> bool:
    search = store.Search(reader.incident.id, reader.within_reach(query), after=0, limit=1)
    return bool((await shared_area.find(reader.service, search, any_one=True)).hits)


async def _anyone_fits(reader: Reader, query: Query, fits: Callable[[Entry], bool]) -> bool:
    after = 0
    for _ in range(_MOST_PAGES):
        hits = (
            await shared_area.find(
                reader.service, store.Search(reader.incident.id, reader.within_reach(query), after, _AT_A_TIME)
            )
        ).hits
        if any(fits(hit.person.entry) for hit in hits):
            return True
        if len(hits) < _AT_A_TIME:
            break
        after = hits[-1].sequence
    return False


def _tests_as_written(field: str, name: str) -> list[Test]:
    return query_for({field: name}, whole=True)[0]


def _tests_in_any_notation(field: str, name: str) -> list[Test]:
    return _tests_as_written(field, name) + notation.tests_in_other_notation(name)


async def is_held(reader: Reader, criteria: Mapping[str, str]) -> bool:
    """The criteria have a name or a reading. An item that a record lacks does not contradict them."""
    field = "name" if "name" in criteria else "kana"
    name, address = criteria[field], criteria.get("address")
    by_reading = _tests_in_any_notation("kana", criteria["kana"]) if field == "name" and "kana" in criteria else []
    items = query_unless_lacking({item: criteria[item] for item in ("birth_date", "sex") if item in criteria})
    if by_reading:
        items.append([*by_reading, Test("lacks", "kana", True)])
    at_home = query_unless_lacking({"address": address}) if address else []

    def may_live_there(entry: Entry) -> bool:
        return not (address and contradicts_for_the_public(address, entry))

    def has_the_name(entry: Entry) -> bool:
        return may_live_there(entry) and notation.is_in_other_notation(name, entry)

    def has_only_a_reading(entry: Entry) -> bool:
        return may_live_there(entry) and notation.cannot_be_compared(name, entry)

    # Working out the other notations costs more than asking does.
    as_written = _tests_as_written(field, name)
    if await _anyone_matches(reader, [as_written, *items, *at_home]):
        return True
    others = notation.tests_in_other_notation(name)
    if others and await _anyone_matches(reader, [others, *items, *at_home]):
        return True
    named = [as_written + others]
    if address and await _anyone_fits(reader, named + items, may_live_there):
        return True
    for query in notation.queries_in_other_notation(name):
        if await _anyone_fits(reader, query + items, has_the_name):
            return True
    return bool(by_reading) and await _anyone_fits(reader, [by_reading, *items], has_only_a_reading)
