"""Processes for bulk work, so that `anpi up` uses more than one core and a roster holds up no request.

They are started when a long roster is first read, or bulk events pile up. To a service, its worker is one more of its
processes, as in a cluster.
"""

import asyncio
import os
import pickle
import signal
import sys
from collections.abc import Collection, Mapping
from contextlib import AsyncExitStack, suppress
from importlib import import_module
from typing import BinaryIO

import msgspec
import uvloop
from prometheus_client import Counter

from anpi import memory
from services.reporting import metrics as reporting_metrics
from shared.runtime import metrics
from shared.runtime.logs import configure_logs, log
from shared.runtime.service import Service
from shared.runtime.settings import Settings

# Each worker's services. The two have about as much to do.
_SHARES = (("consolidation",), ("reporting", "search"))
_COMMAND = ("-P", "-m", "anpi.embedded.worker")
PAUSE_AFTER_AN_END = 10
# A worker answers no request, so the first process gives these for all.
COUNTERS: tuple[Counter, ...] = (metrics.events_handled, reporting_metrics.reports, reporting_metrics.reported_changes)
_CounterSamples = list[tuple[int, dict[str, str], float]]


def _take_counts() -> _CounterSamples:
    counted: _CounterSamples = []
    for n, counter in enumerate(COUNTERS):
        for metric in counter.collect():
            counted += [(n, sample.labels, sample.value) for sample in metric.samples]
    for counter in COUNTERS:
        counter.clear()
    return counted


async def _work(settings: Mapping[str, Settings], to_parent: BinaryIO) -> None:
    async with AsyncExitStack() as started:
        for name, each in settings.items():
            service = Service(import_module(f"services.{name}.app").wiring, each, only_bulk=True)
            started.push_async_callback(service.stop)
            await service.start()
        started.callback(asyncio.create_task(memory.collect_garbage()).cancel)
        with suppress(BrokenPipeError):  # The first process has ended, however it did.
            while True:
                to_parent.write(msgspec.json.encode(_take_counts()) + b"\n")
                await asyncio.sleep(0.25)


async def _run_once(services: list[Service]) -> None:
    pipe = asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec(sys.executable, *_COMMAND, stdin=pipe, stdout=pipe)
    assert process.stdin
    assert process.stdout
    try:
        for service in services:
            service.bulk.is_done_here.clear()
        process.stdin.write(pickle.dumps({service.name: service.settings for service in services}))
        process.stdin.close()
        while (line := await process.stdout.readline()).endswith(b"\n"):
            for n, labels, value in msgspec.json.decode(line, type=_CounterSamples):
                COUNTERS[n].labels(**labels).inc(value)
    finally:
        for service in services:
            service.bulk.is_done_here.set()
        with suppress(ProcessLookupError):
            process.kill()  # What it had in hand is rolled back, and delivered again.
        await process.wait()


async def _start_when_needed(helped: list[Service], everyone: Collection[Service]) -> None:
    """Should it end, this process takes the work back."""
    while True:
        await asyncio.sleep(0.1)
        if any(service.bulk.is_piling_up for service in everyone):
            with suppress(OSError):
                await _run_once(helped)
            log.error("the worker process ended")
            await asyncio.sleep(PAUSE_AFTER_AN_END)


async def start_when_needed(services: Mapping[str, Service]) -> None:
    async with asyncio.TaskGroup() as workers:
        for share in _SHARES:
            workers.create_task(_start_when_needed([services[name] for name in share], services.values()))


if __name__ == "__main__":
    for number in (signal.SIGINT, signal.SIGHUP):  # A terminal sends them to both.
        signal.signal(number, signal.SIG_IGN)
    configure_logs("warning")
    os.nice(5)  # Requests come first, and so does storing the roster.
    memory.use_one_heap()
    with os.fdopen(sys.stdout.fileno(), "wb", buffering=0) as output:
        uvloop.run(_work(pickle.load(sys.stdin.buffer), output))
