"""Runs some of the services behind the listeners, until told to stop."""

import asyncio
import signal
from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import AsyncExitStack, contextmanager
from importlib import import_module

import uvicorn
from fastapi import APIRouter, FastAPI
from starlette.types import ASGIApp, Receive, Scope, Send

from anpi import memory
from anpi.layout import SERVICES
from anpi.listeners import Listener
from anpi.request_timeout import RequestTimeoutProtocol
from shared.runtime.service import Service
from shared.runtime.settings import Settings
from shared.web.application import application

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
# FastAPI tries the routes one by one, so those that take the most requests come first.
_BUSIEST_FIRST = ("intake", "search", *SERVICES)


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """uvicorn would raise the signal again on its way out, before the services had stopped."""
        yield


def routers_of_every_service() -> dict[str, list[APIRouter]]:
    return {name: import_module(f"services.{name}.app").routers for name in SERVICES}


def _in_the_internet_zone(app: ASGIApp) -> ASGIApp:
    """The header can only narrow what is offered, so whoever sends it needs no trust."""

    async def marked(scope: Scope, receive: Receive, send: Send) -> None:
        others = [header for header in scope["headers"] if header[0] != b"x-anpi-zone"]
        await app({**scope, "headers": [(b"x-anpi-zone", b"internet"), *others]}, receive, send)

    return marked


def server_for(app: FastAPI, listener: Listener) -> uvicorn.Server:
    tls = listener.tls
    return _Server(
        uvicorn.Config(
            _in_the_internet_zone(app) if listener.internet else app,
            http=RequestTimeoutProtocol,
            lifespan="off",
            log_config=None,
            access_log=False,
            server_header=False,
            timeout_keep_alive=75,
            timeout_graceful_shutdown=5,
            # Left to itself, uvicorn believes whatever comes from 127.0.0.1.
            proxy_headers=bool(listener.proxies),
            forwarded_allow_ips=listener.proxies,
            ssl_context_factory=(lambda *_: tls) if tls else None,
        )
    )


async def serve(
    settings: Mapping[str, Settings],
    listeners: list[Listener],
    announce: Callable[[], None],
    prepare: Callable[[FastAPI, dict[str, Service]], Awaitable[None]] | None = None,
) -> None:
    """`prepare` runs once the services have started, and before the first request is taken."""
    memory.use_one_heap()
    modules = {name: import_module(f"services.{name}.app") for name in settings}
    services = {name: Service(modules[name].wiring, settings[name]) for name in settings}
    busiest_first = sorted(settings, key=_BUSIEST_FIRST.index)
    app = application({services[name]: modules[name].routers for name in busiest_first}, routers_of_every_service)
    servers = {server_for(app, listener): listener.socket for listener in listeners}

    async with AsyncExitStack() as started:

        async def start() -> None:
            for service in services.values():
                started.push_async_callback(service.stop)
                await service.upgrade()
            for service in services.values():  # Only now, or one's work would slow another's upgrade.
                await service.start()
            if prepare:
                await prepare(app, services)
            for listener in listeners:
                listener.socket.listen()
            announce()

        def stop() -> None:
            for server in servers:
                server.should_exit = True
            starting.cancel()

        starting = asyncio.create_task(start())
        for number in STOP_SIGNALS:
            asyncio.get_running_loop().add_signal_handler(number, stop)
        await asyncio.wait([starting])
        if not starting.cancelled():
            starting.result()
            started.callback(asyncio.create_task(memory.collect_garbage()).cancel)
            await asyncio.gather(*(server.serve([socket]) for server, socket in servers.items()))
