"""A restore must not put a confidential shelter on the public page, or open a roster that has since been closed."""

import msgspec
from msgspec.structs import replace

from anpi.backup import stored_facts
from anpi.backup.catalog import Connection
from services.shelters.shelter import Shelter

_SHELTERS = "SELECT incident, id, data FROM shelters.shelters"
_TIES = "SELECT incident, body, account, shelter FROM shelters.ties"
_decode = msgspec.json.Decoder(Shelter).decode


async def keep_closed(old: Connection, restored: Connection) -> None:
    if not await stored_facts.has_table(old, "shelters.shelters"):
        return
    since = {(incident, id): _decode(data) for incident, id, data in await old.fetch(_SHELTERS)}
    changed = []
    for incident, id, data in await restored.fetch(_SHELTERS):
        then = _decode(data)
        later = since.get((incident, id), then)
        narrowed = replace(
            then,
            confidential=then.confidential or later.confidential,
            on_the_internet=then.on_the_internet and later.on_the_internet,
        )
        if narrowed != then:
            changed.append((incident, id, msgspec.json.encode(narrowed)))
    await restored.executemany("UPDATE shelters.shelters SET data = $3 WHERE incident = $1 AND id = $2", changed)
    ended = {*map(tuple, await restored.fetch(_TIES))} - {*map(tuple, await old.fetch(_TIES))}
    await restored.executemany(
        "DELETE FROM shelters.ties WHERE (incident, body, account, shelter) = ($1, $2, $3, $4)", [*ended]
    )
