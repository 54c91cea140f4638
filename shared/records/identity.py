"""Who an entry is about (第4 4(2))."""

from collections.abc import Iterable, Sequence
from datetime import date
from hashlib import blake2b
from uuid import UUID

from msgspec import Struct, convert

from shared.japanese.addresses import address_key
from shared.japanese.folding import fold, is_placeholder
from shared.japanese.names import name_forms, name_key, names_within
from shared.records.entry import Entry, Sex

# Stored with every key, so that a rebuild can tell which entries a better folding has yet to re-key.
KEY_VERSION = 1
_ROWS_TOGETHER = 500
_ALL_BUT_THE_VERSION = ~(0xF000_C000 << 48)
_VERSION_4 = 0x4000_8000 << 48

# A kind of form (as in `NameForms`), and a name in that form.
Name = tuple[str, str]
# Romaji joins kana to Latin letters, but never kana to kana. Each of these holds both ways.
KINDS_ALIKE = {"name": ["name"], "from_kana": ["from_latin"], "from_latin": ["from_kana", "from_latin"]}


class Likeness(Struct, frozen=True, array_like=True, gc=False):
    """Just enough of an entry to tell whether it may be about someone who is hiding."""

    names: tuple[Name, ...]
    birth_date: date | None
    sex: Sex | None
    address: str | None


def _set_uuid_version_4(digest: bytes) -> bytes:
    return (int.from_bytes(digest) & _ALL_BUT_THE_VERSION | _VERSION_4).to_bytes(16)


def derived_id(*parts: str) -> UUID:
    """The same parts always give the same id."""
    return convert(_set_uuid_version_4(blake2b("\n".join(parts).encode(), digest_size=16).digest()), UUID)


def row_ids(namespace: str, positions: Sequence[int]) -> list[UUID]:
    """The ids of a few hundred rows begin alike, and so share a few index pages. They do not show the rows' order."""
    groups = {position // _ROWS_TOGETHER for position in positions}
    starts = {group: blake2b(f"{namespace}\n{group}".encode(), digest_size=3).digest() for group in groups}
    digests = [
        starts[position // _ROWS_TOGETHER] + blake2b(f"{namespace}\n{position}".encode(), digest_size=13).digest()
        for position in positions
    ]
    # msgspec makes them in a fraction of the time that UUID's own constructor takes.
    return convert(list(map(_set_uuid_version_4, digests)), list[UUID])


def row_id(namespace: str, position: int) -> UUID:
    return row_ids(namespace, [position])[0]


def identity_key(
    incident: str, name: str | None, birth_date: date | None, sex: Sex | None, address: str | None
) -> UUID | None:
    """Equal for two entries exactly when they are automatically one person. None if one of the four is missing."""
    if not (name and birth_date and sex and address):
        return None
    folded_name, folded_address = name_key(name), address_key(address)
    if not (folded_name and folded_address):
        return None
    return derived_id(incident, folded_name, birth_date.isoformat(), sex, folded_address)


def likeness(entry: Entry) -> Likeness:
    names: list[Name] = []
    for typed in filter(None, (entry.name, entry.kana, entry.alias)):
        for name in names_within(typed):
            if not is_placeholder(fold(name)):
                forms = name_forms(name)
                for form in forms.written + forms.reordered:
                    names.append(("name", form))
                for form in filter(None, forms.from_kana):
                    names.append(("from_kana", form))
                for form in filter(None, forms.from_latin):
                    names.append(("from_latin", form))
    address = address_key(entry.address) if entry.address else None
    return Likeness(tuple(dict.fromkeys(names)), entry.birth_date, entry.sex, address)


def names_alike(likenesses: Iterable[Likeness]) -> set[Name]:
    """The names that count as the same as one of these people's."""
    names = set()
    for each in likenesses:
        for kind, text in each.names:
            for other in KINDS_ALIKE[kind]:
                names.add((other, text))
    return names


def may_be_the_same(a: Likeness, b: Likeness) -> bool:
    """The same name and birth date or, where either lacks a birth date, the same name and no contradiction."""
    if names_alike([a]).isdisjoint(b.names):
        return False
    if a.birth_date and b.birth_date:
        return a.birth_date == b.birth_date
    if a.sex and b.sex and a.sex != b.sex:
        return False
    # An address that only stops earlier, or starts later, contradicts nothing.
    return not (a.address and b.address) or a.address in b.address or b.address in a.address
