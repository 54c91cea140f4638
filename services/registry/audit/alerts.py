"""An account that searches or exports far more than its work needs raises an alert, once an hour for each measure."""

from collections import Counter
from collections.abc import Sequence
from uuid import uuid4

from prometheus_client import Counter as Metric
from sqlalchemy.ext.asyncio import AsyncConnection

from services.registry.tables import volumes
from shared.audit import Note
from shared.japanese.dates import now
from shared.roles import Account, acting_from
from shared.runtime.database import add_to_rows
from shared.runtime.settings import Settings

MEASURES = ("searches", "exports", "people", "failed_sign_ins")
_alerts_raised = Metric("anpi_alerts", "Alerts about an account's use", ["measure"])
for _measure in MEASURES:
    _alerts_raised.labels(_measure)  # From zero, so that Prometheus sees the first one.


def alert(account: Account | Note, measure: str, amount: int) -> Note:
    _alerts_raised.labels(measure).inc()
    own_body = account.acting_from if isinstance(account, Note) else acting_from(account)
    who = (account.user, account.org, account.role)
    return Note(uuid4(), now(), *who, "", "", "alert", measure, 0, count=amount, acting_from=own_body)


async def alerts_for(connection: AsyncConnection, settings: Settings, notes: Sequence[Note]) -> list[Note]:
    usual = {"searches": settings.usual_searches, "exports": settings.usual_exports, "people": settings.usual_people}
    added: Counter[tuple[int, str, str]] = Counter()
    for note in (each for each in notes if each.status < 400):
        hour = int(note.at.timestamp()) // 3600
        added[hour, note.user, "searches"] += 1 if note.kind in ("search", "answer") else 0
        added[hour, note.user, "exports"] += 1 if note.kind == "export" else 0
        added[hour, note.user, "people"] += note.count if note.kind in ("search", "view", "export", "answer") else 0
    rows = [
        {"hour": hour, "user": user, "measure": measure, "amount": amount}
        for (hour, user, measure), amount in added.items()
        if amount > 0
    ]
    if not rows:
        return []
    by_user = {note.user: note for note in notes}
    totals = await connection.execute(add_to_rows(volumes, rows).returning(volumes))
    return [
        alert(by_user[row.user], row.measure, row.amount)
        for row in totals
        if row.amount - added[row.hour, row.user, row.measure] <= usual[row.measure] < row.amount
    ]


async def forget_old_volumes(connection: AsyncConnection) -> None:
    await connection.execute(volumes.delete().where(volumes.c.hour < now().timestamp() // 3600 - 24))
