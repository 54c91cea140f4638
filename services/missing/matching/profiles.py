"""Fetches the matcher's profiles from consolidation."""

from collections.abc import Collection
from uuid import UUID

from shared.matching.profiles import Profile, read_stored_profile
from shared.messages.missing_questions import ReadProfiles
from shared.runtime.service import Service

_AT_A_TIME = 2000


class RenumberedError(Exception):
    """A rebuild has numbered the profiles anew, so the index must be made again first."""


async def fetch_profiles(
    service: Service, incident: str, generation: int, numbers: Collection[int]
) -> dict[int, tuple[UUID, Profile]]:
    wanted = sorted(numbers)
    found: dict[int, tuple[UUID, Profile]] = {}
    while len(found) < len(wanted):
        some = wanted[len(found) : len(found) + _AT_A_TIME]
        page = await service.bus.ask("consolidation", ReadProfiles(incident=incident, numbers=some))
        if page.generation != generation or not page.items:
            raise RenumberedError
        found.update((number, read_stored_profile(stored)) for number, stored in page.items)
    return found
