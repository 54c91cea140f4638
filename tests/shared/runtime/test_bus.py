import asyncio
from contextlib import suppress

import nats.errors
import uvloop

from shared.runtime.bus import Bus


def test_what_is_sent_just_as_the_connection_ends_fails_as_an_outage(one_machine):
    async def run():
        bus = Bus("intake")
        await bus.connect(one_machine.settings("intake").nats_url)
        bus._client.drop_connection()
        await asyncio.sleep(0)  # It has now closed, and the client has not noticed.
        with suppress(nats.errors.Error, OSError):
            await bus._client.flush(timeout=1)
        async with asyncio.timeout(20):
            while not (bus.reconnections and bus.connected):  # noqa: ASYNC110
                await asyncio.sleep(0.05)
        assert (await bus.stream()).config.name == "anpi"
        await bus.close()

    uvloop.run(run())  # As the services run.
