"""An answer's copy is kept for a set period, or until its incident is erased."""

import asyncio
from datetime import timedelta

from sqlalchemy import func, select

from services.inquiry.tables import inquiries, watches
from shared.runtime.service import Service


async def discard_old_answers(service: Service) -> None:
    old = inquiries.c.answered_at < func.now() - timedelta(days=service.settings.answer_days)
    while True:
        async with service.engine.begin() as connection:
            await connection.execute(watches.delete().where(watches.c.inquiry.in_(select(inquiries.c.id).where(old))))
            await connection.execute(inquiries.delete().where(old))
        await asyncio.sleep(10)
