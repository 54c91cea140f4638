"""An answer's copy, or a call, is kept for a set period, or until its incident is erased."""

import asyncio
from datetime import timedelta

from sqlalchemy import func, select

from services.inquiry.tables import calls, inquiries, watches
from shared.runtime.service import Service


async def discard_old_answers(service: Service) -> None:
    too_long_ago = func.now() - timedelta(days=service.settings.answer_days)
    old = inquiries.c.answered_at < too_long_ago
    while True:
        async with service.engine.begin() as connection:
            await connection.execute(watches.delete().where(watches.c.inquiry.in_(select(inquiries.c.id).where(old))))
            await connection.execute(inquiries.delete().where(old))
            await connection.execute(calls.delete().where(calls.c.logged_at < too_long_ago))
        await asyncio.sleep(10)
