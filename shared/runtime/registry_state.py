"""Each process's copy of the registry's state: which sessions are revoked, and what holds for each incident.

A process polls the registry for changes twice a second. It stores them in its service's table `rulings`, for when it
starts while the registry is down.
"""

import asyncio
from contextlib import suppress
from datetime import timedelta
from itertools import chain
from typing import Literal
from uuid import uuid4

from msgspec.structs import replace
from sqlalchemy import BigInteger, Column, DateTime, MetaData, Table, Text, func, select
from sqlalchemy.ext.asyncio import AsyncConnection, AsyncEngine

from shared.bodies import at_and_above
from shared.incidents import STATES, Incident, State
from shared.messages.questions import RegistryChange, RegistryChangesSince
from shared.messages.signals import RegistryChangesApplied
from shared.problems import Problem
from shared.runtime.bus import Bus
from shared.runtime.database import insert_rows, lock, without_transactions

# For a session, an account or a body, the value is the lowest generation of token that is still good.
# For an incident, it is the number of its state. An adoption's is how many tiers the top is above the opener.
# A public lookup's is one of `LOOKUP_CHOICES`. For "kin_first", the name is "INCIDENT/BODY", and the value 0 or 1.
# For "second_factor", the name is "BODY/ROLE", and the value 0 or 1. For "totp_removed", the name is an ID, and the
# value the time in milliseconds.
About = Literal[
    "session", "account", "body", "incident", "adoption", "public_lookup", "kin_first", "second_factor", "totp_removed"
]
LOOKUP_CHOICES = (None, False, True)
_ABOUT_TOKENS = ("session", "account", "body", "totp_removed")
_PAUSE = 0.5
_AT_A_TIME = 5000
_OUTLASTS_ANY_TOKEN = timedelta(days=1)


def registry_state_table(metadata: MetaData) -> Table:
    return Table(
        "rulings",
        metadata,
        Column("about", Text, primary_key=True),
        Column("name", Text, primary_key=True),
        Column("value", BigInteger, nullable=False),
        Column("revision", BigInteger, nullable=False, index=True),
        Column("kept_at", DateTime(timezone=True), nullable=False, server_default=func.now()),
    )


class RegistryState:
    def __init__(self, table: Table, engine: AsyncEngine, bus: Bus) -> None:
        self._table, self._engine, self._bus = table, engine, bus
        self._known: dict[tuple[str, str], RegistryChange] = {}
        self._process = uuid4().hex
        self.revision = 0
        self.erased: set[str] = set()

    def value(self, about: About, name: str) -> int:
        change = self._known.get((about, name))
        return change.value if change else 0

    def state_of(self, incident: str) -> State:
        return STATES[self.value("incident", incident)]

    def as_it_is_now(self, opened: Incident) -> Incident:
        incident = opened
        if tiers_up := self.value("adoption", opened.id):
            incident = replace(incident, adopted_by=at_and_above(opened.opened_by)[tiers_up])
        if choice := self.value("public_lookup", opened.id):
            incident = replace(incident, public_lookup=LOOKUP_CHOICES[choice])
        return incident

    def requiring_kin_first(self, incident: str, *collectors: str) -> list[str]:
        """Of the bodies that entered a death and those above them, those that want the next of kin told first."""
        concerned = dict.fromkeys(chain.from_iterable(map(at_and_above, collectors)))
        return [body for body in concerned if self.value("kin_first", f"{incident}/{body}")]

    def reopened(self) -> set[str]:
        return {name for about, name in self._known if about == "incident" and self.state_of(name) == "open"}

    async def record(self, connection: AsyncConnection, about: About, name: str, value: int) -> None:
        """Only the registry calls this. The lock makes revisions commit in order, so that no process skips one."""
        await lock(connection, ("rulings",))
        last = await connection.scalar(select(func.max(self._table.c.revision))) or 0
        await self._store(connection, [RegistryChange(about, name, value, last + 1)])

    async def in_force(self, connection: AsyncConnection, about: About, name: str) -> int:
        """Reads the value from the registry's own table, which may be a moment ahead of this process."""
        columns = self._table.c
        return await connection.scalar(select(columns.value).where(columns.about == about, columns.name == name)) or 0

    async def since(self, revision: int) -> list[RegistryChange]:
        columns = self._table.c
        changes = select(columns.about, columns.name, columns.value, columns.revision).where(
            columns.revision > revision
        )
        async with without_transactions(self._engine).connect() as connection:
            return [
                RegistryChange(*row)
                for row in await connection.execute(changes.order_by(columns.revision).limit(_AT_A_TIME))
            ]

    async def load(self) -> None:
        while changes := await self.since(self.revision):
            self._apply(changes)
            self.revision = max(self.revision, changes[-1].revision)

    async def refresh(self) -> None:
        if self._bus.service == "registry":
            await self.load()
        else:
            await self._ask_the_registry()
        await self._bus.signal("registry", RegistryChangesApplied(process=self._process, revision=self.revision))

    async def _ask_the_registry(self) -> None:
        with suppress(Problem):
            while changes := await self._bus.ask(
                "registry", RegistryChangesSince(revision=self.revision), 0.8, quietly=True
            ):
                self._apply(changes)  # Even if they cannot be kept.
                async with self._engine.begin() as connection:
                    await self._store(connection, changes)
                self.revision = max(self.revision, changes[-1].revision)

    async def follow(self) -> None:
        while True:
            await self.refresh()
            await asyncio.sleep(_PAUSE)

    def _apply(self, changes: list[RegistryChange]) -> None:
        for change in changes:
            if self._known.get((change.about, change.name), change).revision <= change.revision:
                self._known[change.about, change.name] = change
            if change.about == "incident" and STATES[change.value] == "erased":
                self.erased.add(change.name)

    async def _store(self, connection: AsyncConnection, changes: list[RegistryChange]) -> None:
        table = self._table
        await lock(connection, ("rulings", self._bus.service))
        new = insert_rows(table, [change._asdict() for change in changes])
        newer = {"value": new.excluded.value, "revision": new.excluded.revision, "kept_at": func.now()}
        await connection.execute(
            new.on_conflict_do_update(
                index_elements=table.primary_key, set_=newer, where=table.c.revision < new.excluded.revision
            )
        )
        spent = table.c.about.in_(_ABOUT_TOKENS) & (table.c.kept_at < func.now() - _OUTLASTS_ANY_TOKEN)
        await connection.execute(table.delete().where(spent))
