from services.intake import store
from services.intake.entries import urgent_restrictions
from services.intake.entries.form_arrays import EntryRequest, apply_closure_rules
from services.intake.entries.group_commit import GroupCommit
from services.intake.entries.moves import moved
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.messages.missing_questions import StoreEntries
from shared.messages.shelter_questions import StoreMoves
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


async def store_moves(service: Service, question: StoreMoves) -> bool:
    with service.erasure.working_on(question.incident):
        if service.registry_state.state_of(question.incident) != "open":
            return False
        async with service.engine.connect() as connection:
            earlier = await store.records(connection, question.incident, [move.follows for move in question.moves])
        submissions = [moved(question, move, earlier[move.follows], n) for n, move in enumerate(question.moves)]
        await service.part(GroupCommit).store(submissions)
        await urgent_restrictions.put_in_force(service, Area(question.incident, question.clerk.org), submissions)
    return True
