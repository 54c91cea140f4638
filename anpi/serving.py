"""Runs some of the services behind one port, until told to stop."""

import asyncio
import gc
import signal
import socket
from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import AsyncExitStack, contextmanager
from importlib import import_module

import uvicorn
from fastapi import FastAPI

from anpi.failure import Failure
from anpi.layout import SERVICES
from shared.runtime.service import Service
from shared.runtime.settings import Settings
from shared.web.application import application
from shared.web.routes import Api

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """uvicorn would raise the signal again on its way out, before the services had stopped."""
        yield


def every_api() -> dict[str, Api]:
    return {name: import_module(f"services.{name}.app").api for name in SERVICES}


def bind(host: str, port: int) -> socket.socket:
    """Takes the port before anything else starts. Callers are turned away until the services are ready."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except OSError as error:
        listener.close()
        raise Failure(f"Cannot listen on {host}:{port} ({error.strerror}). Choose another with --port.") from None
    return listener


def address_of(listener: socket.socket) -> str:
    host, port, *_ = listener.getsockname()
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


async def serve(
    settings: Mapping[str, Settings],
    listener: socket.socket,
    announce: Callable[[], None],
    prepare: Callable[[FastAPI, dict[str, Service]], Awaitable[None]] | None = None,
) -> None:
    """`prepare` runs once the services have started, and before the first request is taken."""
    modules = {name: import_module(f"services.{name}.app") for name in settings}
    services = {name: Service(modules[name].wiring, settings[name]) for name in settings}
    app = application({services[name]: (each.api, each.pages) for name, each in modules.items()}, every_api)
    server = _Server(
        uvicorn.Config(
            app,
            lifespan="off",
            log_config=None,
            access_log=False,
            server_header=False,
            timeout_keep_alive=75,
            timeout_graceful_shutdown=5,
        )
    )

    async with AsyncExitStack() as started:

        async def start() -> None:
            for service in services.values():
                started.push_async_callback(service.stop)
                await service.start()
            if prepare:
                await prepare(app, services)
            listener.listen()
            announce()

        def stop() -> None:
            server.should_exit = True
            starting.cancel()

        starting = asyncio.create_task(start())
        for number in STOP_SIGNALS:
            asyncio.get_running_loop().add_signal_handler(number, stop)
        await asyncio.wait([starting])
        if not starting.cancelled():
            starting.result()
            # A batch makes many short-lived objects, and each collection would walk all the modules again.
            gc.freeze()
            gc.set_threshold(20_000)
            await server.serve([listener])
