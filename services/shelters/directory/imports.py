"""Stores the shelters of a published list. Loading a list again adds only what is new."""

import asyncio
from collections import defaultdict
from typing import BinaryIO
from uuid import UUID

from msgspec import Struct, field
from msgspec.structs import replace

from services.shelters import store
from services.shelters.directory import changes, open_data
from services.shelters.directory.spellings import short_forms
from services.shelters.shelter import Shelter
from shared.bodies import bodies, is_at_or_above
from shared.messages.events import Area
from shared.records.stays import place_key
from shared.rosters.files.sheets import refusal
from shared.rosters.summary import MOST_REJECTIONS_LISTED, Rejection
from shared.runtime.service import Service
from shared.translations.languages import Language
from shared.translations.phrases import _

LARGEST_FILE = 64 * 1024 * 1024
_FILLED_IF_BLANK = ("address", "capacity", "latitude", "longitude", "common_id")


class SheltersImported(Struct):
    """`added` of the `accepted` were new. `left_out` are those of other bodies. `rejected` has the first 10,000."""

    accepted: int = 0
    added: int = 0
    left_out: int = 0
    rejected: list[Rejection] = field(default_factory=list)
    rejected_count: int = 0


def _owner(listed: open_data.ListedShelter, importer: str) -> str | None:
    """A municipality's own list may have a shelter in the next town, so its address alone does not give one away."""
    named = listed.stated_bodies
    if not named and bodies()[importer].tier != "municipality":
        named = listed.bodies_by_address
    within = [code for code in named if is_at_or_above(importer, code)]
    if len(within) == 1:
        return within[0]
    return None if listed.stated_bodies and not within else importer


def _read(file: BinaryIO, importer: str, language: Language) -> tuple[list[Shelter], SheltersImported]:
    shelters, result = [], SheltersImported()
    for row in open_data.rows_in(file):
        listed = open_data.read_row(row.cells)
        if isinstance(listed, open_data.FaultyRow):
            result.rejected_count += 1
            if len(result.rejected) < MOST_REJECTIONS_LISTED:
                result.rejected.append(Rejection(row.number, listed.column, listed.phrase.say(language), row.sheet))
        elif owner := _owner(listed, importer):
            shelters.append(replace(listed.shelter, body=owner))
        else:
            result.left_out += 1
    if result.left_out and not shelters:
        raise refusal(_("These shelters are all of other bodies. Load your own body's list."))
    result.accepted = len(shelters)
    return shelters, result


def _is_the_same(known: Shelter, listed: Shelter) -> bool:
    """For two that have a name or a 共通ID in common. One facility may have several rows, each with its own 共通ID."""
    if known.common_id and listed.common_id:
        return known.common_id == listed.common_id
    is_of_one_kind = not known.is_loaded or (known.kind == "welfare") == (listed.kind == "welfare")
    return is_of_one_kind and changes.is_at_the_same_address(known, listed)


def _with_listed_names(stored: list[Shelter], listed: list[Shelter]) -> list[Shelter]:
    """One added by hand as 鳳至小学校 gains the name 輪島市立鳳至小学校, if no other row can be that shelter."""
    rows: dict[tuple[str, str], list[Shelter]] = defaultdict(list)
    for row in listed:
        for key in short_forms(row.name):
            rows[row.body, key].append(row)
    taken = {(each.body, place_key(text)) for each in stored for text in (each.name, *each.other_names)}
    named = []
    for shelter in stored:
        found = [row for row in rows[shelter.body, place_key(shelter.name)] if _is_the_same(shelter, row)]
        if (
            not shelter.is_loaded
            and len(found) == 1
            and (name := (shelter.body, place_key(found[0].name))) not in taken
        ):
            taken.add(name)
            named.append(
                replace(shelter, other_names=(*shelter.other_names, found[0].name), revision=shelter.revision + 1)
            )
    return named


def _new_and_filled_in(stored: list[Shelter], listed: list[Shelter]) -> list[Shelter]:
    """What staff have set is kept. The file only fills in what a stored shelter lacks."""
    changed = {shelter.id: shelter for shelter in _with_listed_names(stored, listed)}
    known: dict[UUID, Shelter] = {}
    ids_by_key: dict[tuple[str, str], list[UUID]] = defaultdict(list)

    def keys_of(shelter: Shelter) -> list[tuple[str, str]]:
        names = map(place_key, (shelter.name, *shelter.other_names))
        return [(shelter.body, key) for key in (shelter.common_id, *names) if key]

    def remember(shelter: Shelter) -> None:
        known[shelter.id] = shelter
        for key in keys_of(shelter):
            ids_by_key[key].append(shelter.id)

    for shelter in stored:
        remember(changed.get(shelter.id, shelter))
    for shelter in listed:
        alike = [known[id] for key in keys_of(shelter) for id in ids_by_key[key]]
        if same := next((each for each in alike if _is_the_same(each, shelter)), None):
            given = {name: getattr(shelter, name) for name in _FILLED_IF_BLANK if getattr(same, name) is None}
            if any(given.values()):
                changed[same.id] = known[same.id] = replace(same, **given, revision=same.revision + 1)
        else:
            changes.check_room(len(alike))
            remember(shelter)
            changed[shelter.id] = shelter
    return [*changed.values()]


async def import_file(service: Service, area: Area, file: BinaryIO, language: Language) -> SheltersImported:
    listed, result = await asyncio.to_thread(_read, file, area.body, language)
    owners = {shelter.body for shelter in listed}
    async with service.change() as change:
        await store.lock_lists(change.connection, area.incident, *owners)
        stored = await store.of_bodies(change.connection, area.incident, owners)
        changed = await asyncio.to_thread(_new_and_filled_in, stored, listed)
        ids_of: dict[str, set[UUID]] = defaultdict(set)
        for shelter in (*stored, *changed):
            ids_of[shelter.body].add(shelter.id)
        changes.check_room(max(map(len, ids_of.values()), default=0))
        await store.save(change.connection, area.incident, changed)
    result.added = sum(map(len, ids_of.values())) - len(stored)
    return result
