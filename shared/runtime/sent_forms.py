"""A page's form makes its change once, however often the browser sends it.

The form's key is stored in the transaction that makes the change, so of two sendings only one can commit.
"""

import asyncio
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import Column, DateTime, MetaData, Table, Text, Uuid, func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection, AsyncEngine

from shared.problems import not_applicable
from shared.translations.phrases import _

# Longer than any sign-in lasts.
_KEPT_FOR = timedelta(days=1)
_LOOKS_FOR_AN_OUTCOME = 50
_SECONDS_BETWEEN_LOOKS = 0.2


def sent_forms_table(metadata: MetaData) -> Table:
    return Table(
        "sent_forms",
        metadata,
        Column("key", Uuid, primary_key=True),
        Column("at", DateTime(timezone=True), nullable=False, server_default=func.now(), index=True),
        # Where the browser was sent next. Empty if the answer was a page, and NULL until the request has ended well.
        Column("led_to", Text),
    )


class SentBeforeError(Exception):
    """Not a `Problem`, since a form must not show it as a fault in what was typed."""


@dataclass
class FormSubmission:
    """The form in hand. One that a program made up has no key, and is taken as often as it comes."""

    key: UUID | None = None
    # The browser only asks for the page again, after Back, a reload or a change of language.
    is_redisplay: bool = False
    has_committed: bool = False

    def committed(self) -> None:
        self.has_committed = True


class Outcome(NamedTuple):
    led_to: str | None


FORM_SUBMISSION: ContextVar[FormSubmission | None] = ContextVar("form_submission", default=None)


class SentForms:
    def __init__(self, table: Table, engine: AsyncEngine) -> None:
        self._table, self._engine = table, engine

    async def claim(self, connection: AsyncConnection, submission: FormSubmission) -> None:
        """Waits for any other transaction that holds the same key."""
        if submission.is_redisplay:
            raise not_applicable(_("This has not been saved. Check it, and press the button again."))
        if submission.key and not submission.has_committed:
            claimed = await connection.execute(insert(self._table).values(key=submission.key).on_conflict_do_nothing())
            if not claimed.rowcount:
                raise SentBeforeError

    async def finish(self, key: UUID, led_to: str) -> None:
        async with self._engine.begin() as connection:
            await connection.execute(self._table.update().where(self._table.c.key == key).values(led_to=led_to))
            await connection.execute(self._table.delete().where(self._table.c.at < func.now() - _KEPT_FOR))

    async def outcome(self, key: UUID) -> Outcome | None:
        """None if no sending of this form has changed anything. It waits a while for one that is still under way."""
        for _look in range(_LOOKS_FOR_AN_OUTCOME):
            async with self._engine.connect() as connection:
                row = (await connection.execute(select(self._table.c.led_to).where(self._table.c.key == key))).first()
            if row is None:
                return None
            if row.led_to is not None:
                return Outcome(row.led_to)
            await asyncio.sleep(_SECONDS_BETWEEN_LOOKS)
        return Outcome(None)
