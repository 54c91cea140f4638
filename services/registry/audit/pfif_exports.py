"""What the audit trail knows of PFIF files that release 0.1 wrote. Search needs it to recall their records."""

from uuid import UUID

from sqlalchemy import select

from services.registry.tables import audit_trail
from shared.messages.questions import FindUnrecordedPfifExports, UnrecordedPfifExports
from shared.runtime.service import Service

_ID_BYTES = 16
# So many fit in one message.
_MOST_ENTRIES = 10_000


async def find_unrecorded_pfif_exports(
    service: Service, question: FindUnrecordedPfifExports
) -> UnrecordedPfifExports | None:
    exports = select(audit_trail.c.at, audit_trail.c["count"].label("shown"), audit_trail.c.entries).where(
        audit_trail.c.org == question.body,
        audit_trail.c.incident == question.incident,
        audit_trail.c.action.in_(["export_pfif", "pfif_from_page"]),
        audit_trail.c.status == 200,
        # Later releases note the domain here.
        audit_trail.c.about == "",
    )
    async with service.engine.connect() as connection:
        notes = (await connection.execute(exports.order_by(audit_trail.c.at))).all()
    if not notes:
        return None
    entries = {
        UUID(bytes=note.entries[start : start + _ID_BYTES])
        for note in notes
        for start in range(0, len(note.entries), _ID_BYTES)
    }
    all_are_named = all(note.shown * _ID_BYTES == len(note.entries) for note in notes)
    return UnrecordedPfifExports(
        notes[0].at, notes[-1].at, entries if all_are_named and len(entries) <= _MOST_ENTRIES else None
    )
