"""Whether two nationalities show that two people differ."""

from shared.japanese.nationalities import country_of

# Someone from Taiwan, Hong Kong, Macao or North Korea may be written down under a neighbouring name.
_UNDER_OTHER_NAMES = frozenset(["TW", "HK", "MO", "KP"])


def are_one_country(nationality: str, other: str) -> bool | None:
    """None if that cannot be told."""
    countries = {country_of(nationality), country_of(other)}
    if None in countries:
        return None
    if len(countries) == 1:
        return True
    return False if countries.isdisjoint(_UNDER_OTHER_NAMES) else None
