"""Slows down guessing, without ever locking an ID.

Failures count against the ID at one source: a device that has signed in with this password before, or else an
address. So a stranger holds up only other strangers at the same address.
"""

import hmac
import secrets
from datetime import timedelta
from math import ceil
from typing import Any, NamedTuple

from sqlalchemy import case, func, select, tuple_
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from services.registry.tables import failures
from shared.problems import TooOften

_ANY = b""
_FORGOTTEN_AFTER = timedelta(hours=1)
# Of one ID from all addresses, or of all IDs from one address.
MANY_FAILURES = 100


def _digest(key: bytes, *parts: str) -> bytes:
    return hmac.digest(key, "\n".join(parts).encode(), "sha256")[:16]


def device_token(key: bytes, password_hash: str, nonce: str = "") -> str:
    nonce = nonce or secrets.token_hex(8)
    return f"{nonce}.{_digest(key, 'device', nonce, password_hash).hex()}"


class Attempt(NamedTuple):
    user: bytes
    source: bytes
    known_device: bool

    @classmethod
    def of(cls, key: bytes, user: str, password_hash: str, network: str, device: str) -> "Attempt":
        expected = device_token(key, password_hash, device.partition(".")[0])
        known = hmac.compare_digest(device.encode(), expected.encode())
        return cls(_digest(key, user), _digest(key, device if known else network), known)

    def _keys(self) -> list[tuple[bytes, bytes]]:
        return [(self.user, self.source), (self.user, _ANY), (_ANY, self.source)]

    async def check(self, connection: AsyncConnection) -> bool:
        """Raises if it is too soon. Returns whether the source has been failing with many IDs."""
        since = func.now() - failures.c.last_at
        found = await connection.execute(
            select(failures.c.user, failures.c.source, failures.c["count"], since).where(
                tuple_(failures.c.user, failures.c.source).in_(self._keys()), since < _FORGOTTEN_AFTER
            )
        )
        recent: dict[tuple[bytes, bytes], tuple[int, Any]] = {
            (user, source): (count, ago) for user, source, count, ago in found
        }
        no_failures = (0, timedelta())
        count, ago = recent.get((self.user, self.source), no_failures)
        of_the_id, _ = recent.get((self.user, _ANY), no_failures)
        of_the_source, _ = recent.get((_ANY, self.source), no_failures)
        free, longest = (1, 900) if of_the_id >= MANY_FAILURES and not self.known_device else (5, 60)
        if count >= free and (wait := min(5 * 2 ** min(count - free, 10), longest) - ago.total_seconds()) > 0:
            raise TooOften(ceil(wait))
        return bool(of_the_source >= MANY_FAILURES and not self.known_device)

    async def fail(self, connection: AsyncConnection) -> int:
        """Returns the ID's recent failures from everywhere."""
        rows = [
            {"user": user, "source": source, "count": 1, "last_at": func.now()} for user, source in sorted(self._keys())
        ]
        recent = failures.c.last_at > func.now() - _FORGOTTEN_AFTER
        again = {"count": case((recent, failures.c["count"] + 1), else_=1), "last_at": func.now()}
        counted = insert(failures).values(rows).on_conflict_do_update(index_elements=failures.primary_key, set_=again)
        found = await connection.execute(counted.returning(failures.c.source, failures.c["count"]))
        return int(next(count for source, count in found if source == _ANY))

    async def succeed(self, connection: AsyncConnection) -> None:
        await connection.execute(
            failures.delete().where(failures.c.user == self.user, failures.c.source == self.source)
        )


async def clear_failures(connection: AsyncConnection, key: bytes, user: str) -> None:
    await connection.execute(failures.delete().where(failures.c.user == _digest(key, user)))


async def forget_old_failures(connection: AsyncConnection) -> None:
    await connection.execute(failures.delete().where(failures.c.last_at < func.now() - _FORGOTTEN_AFTER))
