"""Where an entry says that its person is staying. Pure functions."""

from collections.abc import Container
from functools import cache
from itertools import chain
from typing import NamedTuple

from shared.bodies import bodies, is_at_or_above
from shared.japanese import postal_codes
from shared.japanese.addresses import Address, municipality_codes, read_address, split_postal_code
from shared.japanese.folding import fold, search_forms
from shared.memo import memoized
from shared.records.entry import Entry, Stay

# These people are not in a shelter, even if their entry names the one that looks after them.
OUTSIDE_SHELTERS: tuple[Stay, ...] = ("home", "car", "relatives")
# Twice as long as a shelter's name can be.
LONGEST_PLACE = 200


@memoized
def place_key(location: str) -> str:
    """The same for 鳳至小学校 and 鳳至　小学校. It is also one of the location's search terms."""
    forms = search_forms(fold(location))
    return forms[0][:LONGEST_PLACE] if forms else ""


@cache
def _prefectures() -> dict[str, str]:
    return {body.name: code for code, body in bodies().items() if body.tier == "prefecture"}


@cache
def _districts_of(town: str) -> tuple[str, ...]:
    addresses = chain.from_iterable(postal_codes.codes_of(town).values())
    return tuple({rest for address in addresses if (rest := read_address(address).rest)})


def _may_be_meant(code: str, writer: str, address: Address) -> bool:
    """大野町菰沢 is a district of the writer's own city, and not the town 大野町, which has no 菰沢."""
    municipality = bodies()[code]
    is_a_bare_name = municipality.name.endswith(("町", "村")) and len(address.beginning) == len(municipality.name)
    if not is_a_bare_name or not address.rest or code == writer:
        return True
    if address.rest[0].isdigit():
        return False
    is_near = municipality.reports_to in (writer, bodies()[writer].reports_to)
    return is_near or address.rest.startswith(_districts_of(code))


def municipalities_named(writer: str, address: str) -> tuple[str, ...]:
    """The codes of those that the address can begin with, as that body's staff would mean it."""
    return tuple(code for code in municipality_codes(address) if _may_be_meant(code, writer, read_address(address)))


def territories_named(writer: str, address: str) -> tuple[str, ...]:
    """The same, or else the code of its prefecture."""
    if municipalities := municipalities_named(writer, address):
        return municipalities
    text = split_postal_code(address)[1].strip()
    prefecture = _prefectures().get(text[:3]) or _prefectures().get(text[:4])
    return (prefecture,) if prefecture else ()


def territory_away_from(body: str, address: str | None) -> str:
    """The code of the municipality, or else the prefecture, that it names. "" if that may be the body's own."""
    named = territories_named(body, address) if address else ()
    if not named or any(is_at_or_above(body, code) for code in named):
        return ""
    return named[0]


def is_at(entry: Entry, body: str, keys: Container[str], away: str) -> bool:
    """Whether a living person's entry by this body gives one of these places, in its own territory or in `away`."""
    is_near = territory_away_from(body, entry.location_address) in ("", away)
    return is_near and entry.status != "deceased" and place_key(entry.location or "") in keys


class Whereabouts(NamedTuple):
    place: str
    territory: str

    def is_the_same_as(self, other: "Whereabouts") -> bool:
        """Many towns have a 中央公民館. A prefecture's may be that of any of its towns."""
        is_near = is_at_or_above(self.territory, other.territory) or is_at_or_above(other.territory, self.territory)
        return is_near and self.place == other.place


def whereabouts(body: str, location: str | None, address: str | None) -> Whereabouts:
    """Of a location as this body wrote it."""
    return Whereabouts(place_key(location or ""), territory_away_from(body, address) or body)
