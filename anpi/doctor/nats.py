"""Each node of the running NATS, asked with a service's own rights."""

import asyncio
import ssl
from collections.abc import Iterator
from contextlib import suppress

from nats.aio.client import Client
from nats.errors import Error
from nats.js.errors import NotFoundError

from anpi.doctor.findings import Finding
from anpi.doctor.target import Target
from anpi.programs.nats import OLDEST_POSSIBLE
from shared.runtime.bus import STREAM
from shared.runtime.subjects import inbox
from shared.runtime.tls_trust import check_urls


async def _ignore(_: Exception) -> None:
    """nats-py would otherwise log a traceback."""


async def _fault_of(node: str, tls: ssl.SSLContext | None, service: str) -> str | None:
    client = Client()
    connecting = client.connect(
        node,
        tls=tls,
        inbox_prefix=inbox(service),
        error_cb=_ignore,
        allow_reconnect=False,
        max_reconnect_attempts=1,
        reconnect_time_wait=0,
    )
    try:
        await asyncio.wait_for(connecting, 10)
    except (OSError, Error, ValueError) as error:  # Its message may quote the URL.
        with suppress(Exception):
            await client.close()
        return f"cannot be reached, or refuses the password ({type(error).__name__})"
    try:
        version = client.connected_server_version
        if (version.major, version.minor) < OLDEST_POSSIBLE:
            return f"is NATS {version.major}.{version.minor}, which has no sync_interval"
        with suppress(NotFoundError):  # The first service to start makes it.
            await client.jetstream(timeout=4).stream_info(STREAM)
    except (OSError, Error) as error:
        return f"has no JetStream that answers ({type(error).__name__})"
    finally:
        await client.close()
    return None


async def _faults(url: str, service: str) -> list[str | None]:
    nodes, tls = check_urls("ANPI_NATS_URL", url, "tls")
    return await asyncio.gather(*(_fault_of(node, tls, service) for node in nodes))


def check_nats(target: Target) -> Iterator[Finding]:
    if target.kind in ("new", "stopped") or not target.services:
        yield Finding("nats", "skipped", "It is not running.", "Run this again while anpi runs.")
        return
    service, variables = next(iter(target.services.items()))
    if not variables.get("ANPI_NATS_URL"):
        yield Finding("nats", "failed", "No node is named.", "Set ANPI_NATS_URL.")
        return
    faults = asyncio.run(_faults(variables["ANPI_NATS_URL"], service))
    working = faults.count(None)
    if working == len(faults):
        yield Finding("nats", "ok", f"{working} of {len(faults)} nodes answer, with JetStream.")
        return
    message = " ".join(f"Node {number} {fault}." for number, fault in enumerate(faults, 1) if fault)
    cure = "Start it from deploy/nats.conf, and check ANPI_NATS_URL."
    yield Finding("nats", "warning" if working > len(faults) / 2 else "failed", message, cure)
