"""Adding a shelter by hand, and changing one."""

from collections.abc import Sequence
from typing import Annotated, Any
from uuid import UUID, uuid4

from msgspec import UNSET, Meta, Struct, UnsetType
from msgspec.structs import asdict, replace

from services.shelters import store
from services.shelters.directory.spellings import links_of, named_outright
from services.shelters.shelter import KIND, Shelter, State
from shared import revisions
from shared.audit import audit_context
from shared.forms.parser import checked_text
from shared.japanese.addresses import address_key
from shared.messages.events import Area
from shared.problems import FieldError, Problem, Unreadable, invalid, not_applicable
from shared.records.stays import LONGEST_PLACE, place_key
from shared.runtime.service import Service
from shared.translations.phrases import _

LONGEST_NAME, LONGEST_ADDRESS, MOST_PEOPLE = 100, 500, 100_000
LATITUDES, LONGITUDES = (20, 46), (122, 154)
MOST_OTHER_NAMES = 100
MOST_SHELTERS_OF_A_BODY = 5000

Name = Annotated[str, Meta(min_length=1, max_length=LONGEST_NAME)]
OtherName = Annotated[str, Meta(min_length=1, max_length=LONGEST_PLACE)]
OtherNames = Annotated[list[OtherName], Meta(max_length=MOST_OTHER_NAMES)]
Address = Annotated[str, Meta(max_length=LONGEST_ADDRESS)]
TypedKind = Annotated[
    str, Meta(max_length=50, examples=["designated", "welfare", "voluntary", "interim", "secondary", "hamlet"])
]
Capacity = Annotated[int, Meta(ge=0, le=MOST_PEOPLE)]
Latitude = Annotated[float, Meta(ge=LATITUDES[0], le=LATITUDES[1])]
Longitude = Annotated[float, Meta(ge=LONGITUDES[0], le=LONGITUDES[1])]


class NewShelter(Struct, forbid_unknown_fields=True):
    """With an `id`, a retry stores nothing twice. A capacity of 0 means that it is not known."""

    name: Name
    other_names: OtherNames = []
    address: Address | None = None
    kind: TypedKind | None = None
    capacity: Capacity | None = None
    latitude: Latitude | None = None
    longitude: Longitude | None = None
    confidential: bool = False
    id: UUID | None = None


class ShelterChange(Struct, forbid_unknown_fields=True):
    """What is left out stays as it is. With the `revision` that was read, a colleague's change is not overwritten."""

    name: Name | UnsetType = UNSET
    other_names: OtherNames | UnsetType = UNSET
    address: Address | UnsetType | None = UNSET
    kind: TypedKind | UnsetType = UNSET
    capacity: Capacity | UnsetType | None = UNSET
    latitude: Latitude | UnsetType | None = UNSET
    longitude: Longitude | UnsetType | None = UNSET
    confidential: bool | UnsetType = UNSET
    state: State | UnsetType = UNSET
    revision: int | None = None


def read_name(text: str) -> str:
    if not place_key(checked_text(text, LONGEST_PLACE)):
        raise Unreadable(_("Give the name of the place."))
    return " ".join(text.splitlines()).strip()


def _read_field(field: str, value: Any) -> object:
    match field:
        case "name":
            return read_name(value)
        case "other_names":
            return tuple(dict.fromkeys(map(read_name, value)))
        case "address":
            return checked_text(value or "", LONGEST_ADDRESS).strip() or None
        case "kind":
            return KIND.read(value or "") or "voluntary"
        case "capacity":
            return value or None
    return value


def _read_fields(typed: dict[str, Any]) -> dict[str, Any]:
    read = {}
    for field, value in typed.items():
        try:
            read[field] = _read_field(field, value)
        except Unreadable as error:
            raise invalid(field, error.phrase) from None
    return read


def is_at_the_same_address(one: Shelter, other: Shelter) -> bool:
    """Or may be, since one of them has none."""
    keys = [address_key(each.address or "") for each in (one, other)]
    return None in keys or keys[0] == keys[1]


def _name_taken(field: str, name: str, holder: Shelter) -> Problem:
    phrase = _(
        "{name} is already a name of {shelter}. Use that shelter, or give this one a name that tells them apart.",
        name=name,
        shelter=holder.name,
    )
    return Problem(409, "name_taken", phrase, [FieldError(field, phrase)])


def _check(shelter: Shelter, before: Shelter | None, own: Sequence[Shelter]) -> None:
    """Two shelters may have one name if their addresses differ. An other name is one shelter's alone."""
    if (shelter.latitude is None) != (shelter.longitude is None):
        field = "latitude" if shelter.latitude is None else "longitude"
        raise invalid(field, _("Give both the latitude and the longitude, or neither."))
    holders = named_outright(own)
    if not before or place_key(before.name) != place_key(shelter.name):
        for holder in holders.get(place_key(shelter.name), []):
            is_its_other_name = place_key(holder.name) != place_key(shelter.name)
            if holder.id != shelter.id and (is_its_other_name or is_at_the_same_address(holder, shelter)):
                raise _name_taken("name", shelter.name, holder)
    for name in shelter.other_names:
        found = holders.get(place_key(name), [])
        if found and shelter.id not in [holder.id for holder in found]:
            raise _name_taken("other_names", name, found[0])


def check_room(shelters_of_the_body: int) -> None:
    if shelters_of_the_body > MOST_SHELTERS_OF_A_BODY:
        raise not_applicable(_("A body may have {most:,} shelters in an incident.", most=MOST_SHELTERS_OF_A_BODY))


def _opened_as(known: Shelter, typed: Shelter, form: NewShelter) -> Shelter:
    """Adding a shelter that a loaded list has already opens that one, under the name that was typed."""
    if known.state is not None or typed.is_a_hamlet:
        raise _name_taken("name", typed.name, known)
    given = {name: value for name, value in asdict(typed).items() if value and getattr(form, name, None)}
    names = dict.fromkeys([*known.other_names, *typed.other_names, known.name])
    given |= {"id": known.id, "other_names": tuple(name for name in names if name != typed.name)}
    return replace(known, **given, state="open", is_loaded=False, revision=known.revision + 1)


async def add(service: Service, area: Area, form: NewShelter) -> UUID:
    fields = _read_fields(asdict(form) | {"id": form.id or uuid4()})
    shelter = Shelter(**fields, body=area.body, state="open")
    audit_context().about = str(shelter.id)
    async with service.change() as change:
        await store.lock_lists(change.connection, area.incident, area.body)
        if stored := await store.with_id(change.connection, area.incident, shelter.id):
            as_added = replace(stored, state="open", last_count=None, on_the_internet=False, revision=1)
            revisions.check_retry(revisions.digest_of(as_added, ""), revisions.digest_of(shelter, ""))
            return shelter.id
        own = await store.of_body(change.connection, area)
        known = links_of(own).get(place_key(shelter.name))
        if known and is_at_the_same_address(known, shelter):
            shelter = _opened_as(known, shelter, form)
            _check(shelter, known, own)
        else:
            check_room(len(own) + 1)
            _check(shelter, None, own)
        await store.save(change.connection, area.incident, [shelter])
    return shelter.id


async def amend(service: Service, area: Area, id: UUID, form: ShelterChange, further_name: str | None = None) -> None:
    """A shelter that is renamed keeps its old name as an other name, since entries still give that."""
    fields = _read_fields({name: value for name, value in asdict(form).items() if value is not UNSET})
    seen = fields.pop("revision")
    audit_context().about = str(id)
    async with service.change() as change:
        before = await store.find_to_change(change.connection, area, id)
        revisions.check_revision(seen, before.revision)
        own = await store.of_body(change.connection, Area(area.incident, before.body))
        shelter = replace(before, **fields, revision=before.revision + 1)
        names = [*shelter.other_names, *_read_fields({"other_names": filter(None, [further_name])})["other_names"]]
        was_its_own = named_outright(own)[place_key(before.name)] == [before]
        if was_its_own and place_key(shelter.name) != place_key(before.name):
            names.append(before.name)
        shelter = replace(shelter, other_names=tuple(dict.fromkeys(names)))
        if len(shelter.other_names) > MOST_OTHER_NAMES:
            raise invalid("other_names", _("A shelter may have {most} other names. Remove one.", most=MOST_OTHER_NAMES))
        _check(shelter, before, own)
        await store.save(change.connection, area.incident, [shelter])
