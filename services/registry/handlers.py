import asyncio

from services.registry import store
from services.registry.accounts import throttle
from services.registry.acting import store as acting_store
from services.registry.audit import alerts, audit_trail
from shared.incidents import Incident
from shared.messages.events import Noted
from shared.messages.questions import (
    DescribeIncident,
    FindWorkingAccounts,
    RegistryChange,
    RegistryChangesSince,
    WorkingAccount,
)
from shared.roles import Account
from shared.runtime.logs import log
from shared.runtime.replicas import Incidents
from shared.runtime.service import Service


async def describe_incident(service: Service, question: DescribeIncident) -> Incident | None:
    return await service.part(Incidents).as_opened(question.incident)


async def find_working_accounts(service: Service, question: FindWorkingAccounts) -> dict[str, WorkingAccount]:
    async with service.engine.connect() as connection:
        rows = await store.active_among(connection, list(question.users))
        acting = await acting_store.users_acting_for(connection, question.body, list(question.users))
    return {
        row.user: WorkingAccount(
            Account(row.user, question.body if row.user in acting else row.org, row.role),
            row.generation,
            row.body_generation or 0,
            acting_from=row.org if row.user in acting else "",
        )
        for row in rows
    }


async def list_registry_changes(service: Service, question: RegistryChangesSince) -> list[RegistryChange]:
    if question.revision == service.registry_state.revision:
        return []
    return await service.registry_state.since(question.revision)


async def receive_notes(service: Service, events: list[Noted]) -> None:
    async with service.engine.begin() as connection:
        await audit_trail.append(connection, service.settings, [note for event in events for note in event.notes])


async def do_housekeeping(service: Service) -> None:
    """Deletes old counters, and logs the audit trail's head. Whoever can edit the database should not reach the log."""
    logged = audit_trail.Head()
    while True:
        await asyncio.sleep(60)
        async with service.engine.begin() as connection:
            await throttle.forget_old_failures(connection)
            await alerts.forget_old_volumes(connection)
            head = await audit_trail.head_of(connection)
        if head != logged:
            logged = head
            log.info("audit trail", head=str(head))
