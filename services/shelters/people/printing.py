"""A shelter's roster as a PDF."""

from collections.abc import Collection
from functools import partial
from uuid import UUID

from msgspec.structs import replace

from services.shelters.people import paper, roster
from services.shelters.rights import Visit
from shared.audit import audit_context
from shared.incidents import Incident
from shared.japanese.dates import now
from shared.problems import Problem
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web.downloads import MOST_ON_PAPER, Download, pdf


async def print_roster(service: Service, incident: Incident, visit: Visit, added: Collection[UUID]) -> Download:
    """Nobody hidden is on it, but for the entries that the body's organiser has `added`. They come last."""
    people, _departed = await roster.read(service, visit, for_paper=True)
    if len(people) > MOST_ON_PAPER:
        raise Problem(422, "too_many", _("A roster may have {most:,} people. Divide the shelter.", most=MOST_ON_PAPER))
    entries = [person.entry for person in people if not person.entry.hidden]
    entries += [replace(each.entry, household=None) for each in people if each.entry.hidden and each.entry.id in added]
    audit_context().add_entries_in(entries)
    return await pdf("anpi-roster", partial(paper.roster, incident, visit.shelter.name, entries, now()))
