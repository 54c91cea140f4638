"""Which entries a listed person is compared with. A list may have 500,000, so each block is narrow. Pure functions."""

from uuid import UUID

from shared.matching.profiles import Profile, name_blocks


def _in_common(profile: Profile, names: list[str]) -> list[str]:
    town = profile.place.town[-2:] if profile.place else ""
    blocks = [f"t{town}{name}" for name in names[:1] if town]
    if profile.birth_date:
        born = profile.birth_date.isoformat()
        blocks += [born + name for name in names]
        if town:
            blocks.append(f"{born}t{town}")
    return blocks


def of_entry(person: UUID, profile: Profile) -> list[str]:
    names = name_blocks(profile.name)
    blocks = [person.hex, *_in_common(profile, names), *names]
    return blocks if profile.birth_date else blocks + [f"undated {name}" for name in names]


def of_listed_person(key: UUID | None, profile: Profile) -> list[str]:
    """A name alone is a block only where one of the two has no birth date."""
    names = name_blocks(profile.name)
    blocks = _in_common(profile, names)
    blocks += [f"undated {name}" for name in names] if profile.birth_date else names
    return [key.hex, *blocks] if key else blocks
