"""Whether the shared area may answer. It may only while it has proof that no urgent restriction is overdue.

Twice a second, a check has each sender put its waiting restrictions into the stream, and then sees which incidents
still have some there. Whatever stalls on that road, the proof runs out, and search shuts until it has caught up.
"""

import asyncio
import math
import time
from contextlib import suppress
from typing import NamedTuple

from sqlalchemy import select

from services.search import metrics, parked_restrictions
from services.search.tables import shut_after_restore
from shared.messages.events import RestrictionsStated
from shared.messages.questions import FlushOutbox
from shared.problems import Problem
from shared.runtime import hops
from shared.runtime.bus import NoResponders, is_transient_bus_error
from shared.runtime.logs import describe, log
from shared.runtime.service import Service
from shared.runtime.subjects import incident_in, lane_in, subject
from shared.translations.phrases import _

# Long enough for an event to be delivered again after its handler died, or for JetStream to elect a leader.
OVERDUE_AFTER = 10
_PAUSE = 0.5
_PAUSE_WHILE_SHUT = 0.2
_MOST_CHECKS_UNDER_WAY = 20
# A process that has just started has never heard its senders. One that is absent this long is taken to be down.
_LONGEST_WAIT_AT_THE_START = 20
_URGENT = subject("search", RestrictionsStated.topic, "quick")


def _overdue_problem() -> Problem:
    return Problem(
        503,
        "unavailable",
        _("A refusal or a protection may be overdue, so nobody is answered about. Wait a little and try again."),
    )


def _restored_problem() -> Problem:
    return Problem(
        503,
        "unavailable",
        _(
            "The data was restored from a backup. Nobody is answered about until the refusals and protections made "
            "since have been entered again, and the operator has run `anpi open-answers`."
        ),
    )


def _parked_problem() -> Problem:
    return Problem(
        503,
        "unavailable",
        _(
            "A refusal or a protection could not be put in force, so nobody in this incident is answered about. "
            "The operator can see why with `anpi parked list search`."
        ),
    )


class _Backlog(NamedTuple):
    """An incident that has restrictions in the stream."""

    caught_up_to: float
    # Once the stream has been handled through this sequence number, the incident is caught up to this time.
    sequence: int
    seen_at: float


class Freshness:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._started_at = time.monotonic()
        # When the last check that succeeded began, and over which connection to NATS.
        self._checked_at = -math.inf
        self._connection: int | None = None
        self._backlogs: dict[str, _Backlog] = {}
        self._is_shut_after_restore = True
        self._with_parked_restrictions: set[str] = set()

    def _has_proof(self) -> bool:
        """A sender may have lost NATS when this process did, so proof does not outlast the connection."""
        bus = self._service.bus
        unbroken = bus.connected and bus.reconnections == self._connection
        return unbroken and time.monotonic() - self._checked_at < OVERDUE_AFTER

    def _is_overdue(self, incident: str) -> bool:
        backlog = self._backlogs.get(incident)
        return backlog is not None and time.monotonic() - backlog.caught_up_to >= OVERDUE_AFTER

    def readiness_problem(self) -> Problem | None:
        return _overdue_problem() if not self._has_proof() or any(map(self._is_overdue, self._backlogs)) else None

    def refuse_unless_fresh(self, incident: str) -> None:
        if not self._has_proof() or self._is_overdue(incident):
            raise _overdue_problem()
        if self._is_shut_after_restore:
            raise _restored_problem()
        if incident in self._with_parked_restrictions:
            raise _parked_problem()

    async def wait_for_all_restrictions(self, incident: str) -> None:
        """Also waits for the restrictions that concern only "others", which no clerk waits for."""
        self.refuse_unless_fresh(incident)
        if not await self._service.catch_up(hops.of_all_restrictions(incident), seconds=OVERDUE_AFTER):
            raise _overdue_problem()
        # The wait also ends when one is parked, which the checks may not have seen yet.
        info = await self._service.bus.stream(counting=parked_restrictions.RESTRICTIONS)
        async with self._service.without_transactions.connect() as database:
            if incident in await parked_restrictions.shut_incidents(database, info.state):
                raise _parked_problem()

    def measure(self) -> None:
        metrics.shut.labels("overdue").set(self.readiness_problem() is not None)
        metrics.shut.labels("restored").set(self._connection is not None and self._is_shut_after_restore)
        metrics.shut.labels("parked").set(bool(self._with_parked_restrictions))

    async def watch(self) -> None:
        """Checks overlap, since a question may have gone to a process that will never answer."""
        under_way: set[asyncio.Task[None]] = set()
        while True:
            under_way = {check for check in under_way if not check.done()}
            if self._service.bus.connected and len(under_way) < _MOST_CHECKS_UNDER_WAY:
                under_way.add(self._service.spawn(self._try_to_check()))
            await asyncio.sleep(_PAUSE_WHILE_SHUT if self.readiness_problem() and len(under_way) < 3 else _PAUSE)

    async def _try_to_check(self) -> None:
        try:
            await self._check()
        except Exception as error:
            if not is_transient_bus_error(error):
                log.error("could not check for waiting restrictions", **describe(error))

    async def _is_there_and_has_sent_all(self, sender: str, stream: str | None) -> bool:
        with suppress(NoResponders):
            question = FlushOutbox(pattern=_URGENT, stream=stream)
            return await self._service.bus.ask(sender, question, OVERDUE_AFTER, quietly=True)
        return False

    async def _check(self) -> None:
        bus = self._service.bus
        began = time.monotonic()
        connection = bus.reconnections
        had_proof = self._has_proof()
        stream = (await bus.stream()).config.description
        heard = await asyncio.gather(
            *(self._is_there_and_has_sent_all(each, stream) for each in RestrictionsStated.senders)
        )
        info = await bus.stream(counting=parked_restrictions.RESTRICTIONS)
        waiting = {incident_in(each) for each in info.state.subjects or () if lane_in(each) == "quick"}
        handled = await bus.handled_through(RestrictionsStated.topic, "quick") if waiting else 0
        async with self._service.without_transactions.connect() as database:
            with_parked_restrictions = await parked_restrictions.shut_incidents(database, info.state)
            is_shut_after_restore = await database.scalar(select(shut_after_restore).limit(1)) is not None

        if began < self._checked_at or connection != bus.reconnections or info.config.description != stream:
            return
        is_the_first = self._connection is None
        if not self._has_proof():
            # To open again takes a check that began after the shutting, and word from every sender.
            waited_enough = is_the_first and began - self._started_at > _LONGEST_WAIT_AT_THE_START
            if had_proof or not (all(heard) or waited_enough):
                return
            self._checked_at = -math.inf
            self._backlogs = {}
        self._backlogs = {
            incident: self._backlog(incident, handled, info.state.last_seq, began) for incident in waiting
        }
        self._checked_at = began
        self._connection = connection
        self._is_shut_after_restore = is_shut_after_restore
        self._with_parked_restrictions = with_parked_restrictions
        if is_shut_after_restore and is_the_first:
            log.warning(
                "answers are shut after a restore",
                cure="Have later refusals entered again, then run `anpi open-answers`.",
            )

    def _backlog(self, incident: str, handled: int, last_sequence: int, now: float) -> _Backlog:
        known = self._backlogs.get(incident)
        if known is None:
            return _Backlog(self._checked_at, last_sequence, now)
        if handled >= known.sequence:
            return _Backlog(known.seen_at, last_sequence, now)
        return known


async def watch(service: Service) -> None:
    await service.part(Freshness).watch()


def readiness_problem(service: Service) -> Problem | None:
    return service.part(Freshness).readiness_problem()
