"""The subject of a report, and someone who is hiding, in the forms in which they are compared. Pure functions."""

from typing import NamedTuple

from msgspec.structs import replace

from services.missing.districts import whole_address
from services.missing.matching.other_names import is_only_a_surname, other_names
from services.missing.subjects import MissingPerson, entry_to_compare
from shared.bodies import full_name
from shared.japanese.folding import fold, loosen
from shared.japanese.names import is_kana, name_key
from shared.japanese.places import Place, place_of
from shared.matching.names import Name
from shared.matching.profiles import Profile, profile_of
from shared.records.identity import Likeness, likeness


class Sought(NamedTuple):
    profile: Profile
    likeness: Likeness
    # Their municipality and district. The profile has their address, which may be elsewhere.
    district: Place
    typed_district: str
    typed_reading: str | None
    description: str
    last_seen: str
    # The same person, under each of the other names that were typed.
    also: tuple["Sought", ...] = ()

    @property
    def under_every_name(self) -> tuple["Sought", ...]:
        return self, *self.also


def address_of(subject: MissingPerson) -> str:
    address = subject.address or ""
    if not address or address[0].isdigit():  # It has only the numbers.
        return full_name(subject.municipality) + subject.public_district + address
    return whole_address(address, subject.municipality)


def _under_one_name(subject: MissingPerson) -> Sought:
    entry = entry_to_compare(subject.name, subject.kana, subject.birth_date, subject.sex, address_of(subject))
    profile = profile_of(entry)
    if subject.age and subject.aged_on:
        year = subject.aged_on.year
        profile = replace(profile, birth_years=(year - subject.age.oldest - 1, year - subject.age.youngest))
    return Sought(
        profile,
        likeness(entry),
        place_of(full_name(subject.municipality) + subject.public_district),
        typed_district=loosen(fold(subject.public_district)),
        typed_reading=next((each for each in (subject.kana, subject.name) if each and is_kana(each)), None),
        description=fold(subject.description or ""),
        last_seen=fold(subject.last_seen or ""),
    )


def sought_of(subject: MissingPerson) -> Sought:
    names = [name for typed in (subject.name, subject.kana) if typed for name in other_names(typed)]
    also = [_under_one_name(replace(subject, name=name, kana=None)) for name in names if name_key(name)]
    return _under_one_name(subject)._replace(also=tuple(also))


def likeness_of(profile: Profile) -> Likeness:
    name = profile.name
    names = [("name", form) for form in (*name.written, *name.reading, *name.aliases)]
    names += [("from_kana", form) for form in name.sounds] + [("from_latin", form) for form in name.latin]
    return Likeness(tuple(names), profile.birth_date, profile.sex, profile.address)


def profile_of_hider(hider: Likeness) -> Profile:
    """The shared area keeps only a likeness of someone who is hiding."""

    def forms(wanted: str) -> tuple[str, ...]:
        return tuple(form for kind, form in hider.names if kind == wanted)

    written = tuple(form for form in forms("name") if not is_kana(form))
    name = Name(
        written=written,
        aliases=tuple(form for form in written if is_only_a_surname(form) and sorted(form) != sorted(written[0])),
        reading=tuple(filter(is_kana, forms("name"))),
        sounds=forms("from_kana"),
        latin=forms("from_latin"),
    )
    place = place_of(hider.address) if hider.address else None
    return Profile(name, hider.birth_date, None, hider.sex, hider.address, place)
