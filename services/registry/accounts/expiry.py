"""When an ID expires. One that is issued by a body that acts for its own never outlasts that acting."""

from typing import Any
from uuid import UUID

from sqlalchemy import Row, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.registry.register import read_end
from services.registry.store import Expiry
from services.registry.tables import actings
from shared.japanese.dates import now
from shared.problems import forbidden
from shared.translations.phrases import _
from shared.web.tokens import ActingEnded, Claims


def expiry_for(claims: Claims, typed: str | None) -> Expiry:
    wanted = read_end("expires_at", typed, now()) if typed else None
    if claims.acting is None:
        return Expiry(wanted)
    return Expiry(min(wanted or claims.acting.until, claims.acting.until), UUID(claims.acting.id))


async def hold_acting_open(connection: AsyncConnection, claims: Claims) -> None:
    """Until this transaction is over, so that ending the acting cannot miss an ID that is being issued."""
    if claims.acting:
        ended_at = select(actings.c.ended_at).where(actings.c.id == UUID(claims.acting.id)).with_for_update(read=True)
        if await connection.scalar(ended_at):
            raise ActingEnded(claims.account)


def refuse_the_bodys_own_id(claims: Claims, account: Row[Any]) -> None:
    """Whoever resets an ID learns its password, and could go on using it after the acting."""
    if claims.acting and account.acting is None:
        raise forbidden(_("While acting, you can reset or extend only the IDs issued by acting. Issue a new one."))
