"""Whether a restore has left the answers shut."""

import asyncio
from collections.abc import Iterator
from contextlib import suppress

import asyncpg

from anpi.doctor.findings import Finding
from anpi.doctor.target import Target
from shared.runtime.database import DATABASE_ERRORS
from shared.runtime.primary import url_of_the_primary


async def _is_shut(url: str) -> bool:
    connection = await asyncpg.connect(await url_of_the_primary(url), timeout=10, command_timeout=10)
    try:
        return bool(await connection.fetchval("SELECT EXISTS (SELECT FROM search.shut_after_restore)"))
    finally:
        connection.terminate()


def check_answers(target: Target) -> Iterator[Finding]:
    url = target.services.get("search", {}).get("ANPI_DATABASE_URL")
    if not url or target.kind == "stopped":
        return
    with suppress(*DATABASE_ERRORS, ValueError):  # The database's check says why.
        if asyncio.run(_is_shut(url)):
            cure = "Have the later refusals and protections entered again, and then run `anpi open-answers`."
            yield Finding("answers", "failed", "Searches, inquiries and lookups are shut since a restore.", cure)
