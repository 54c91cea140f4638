from services.intake.entries import urgent_restrictions
from services.intake.entries.form_arrays import EntryRequest, apply_closure_rules
from services.intake.entries.group_commit import GroupCommit
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.messages.missing_questions import StoreEntries
from shared.runtime.service import Service


async def store_entries(service: Service, question: StoreEntries) -> bool:
    with service.erasure.working_on(question.incident):
        if question.incident in service.erasure.erased:
            return False
        request = EntryRequest(question.incident, question.clerk, now())
        submissions = apply_closure_rules(service, request.submissions(request.check(question.forms)))
        await service.part(GroupCommit).store(submissions)
        await urgent_restrictions.put_in_force(service, Area(question.incident, question.clerk.org), submissions)
    return True
