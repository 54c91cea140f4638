"""Starts the cluster, with the same drill as `anpi up --demo`."""

import asyncio
import os
import signal
import sys
import time
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import httpx

from anpi.embedded import demo
from anpi.embedded.child import free_port
from anpi.embedded.folder import Folder, open_folder
from anpi.embedded.postgres import Postgres
from anpi.embedded.standbys import is_kept_elsewhere
from anpi.failure import Failure
from anpi.layout import DEMO_ACCOUNTS, SERVER_ADDRESS, SERVICES
from anpi.listeners import bind
from anpi.private_files import write_private_json
from anpi.server import STOP_SIGNALS
from anpi.tls import identity
from deploy.cluster import programs, servers
from deploy.cluster.database import Database
from deploy.cluster.orders import ORDERS, STATE, Orders
from deploy.cluster.servers import NginxListener
from deploy.cluster.supervisor import Supervisor
from deploy.site import NATS_SITE, Addresses, write_site
from services.registry.accounts.first_accounts import FIRST_ADMINISTRATOR, administrators_of_fdma
from shared.runtime import database
from shared.runtime.settings import Settings

_NATS_NODES = ("nats-1", "nats-2", "nats-3")


class Size(NamedTuple):
    replicas: int
    with_failover: bool


async def _set_up_demo(folder: Folder, url: str, registry: Settings) -> None:
    engine = database.connect(registry.database_url, "registry")
    try:
        if FIRST_ADMINISTRATOR.user in await administrators_of_fdma(engine):
            return  # A real installation was restored here.
        # This launcher's own nginx on loopback, whose certificate is for whatever name its clients use.
        async with httpx.AsyncClient(base_url=url, verify=False, trust_env=False, timeout=60) as client:
            await demo.set_up_demo(folder.path, client, engine, registry)
    finally:
        await engine.dispose()


def _is_ready(port: int) -> bool:
    with suppress(httpx.TransportError):
        return httpx.get(f"http://127.0.0.1:{port}/readyz", trust_env=False).is_success
    return False


def _start_database(folder: Folder, with_failover: bool, supervisor: Supervisor, stack: ExitStack) -> str:
    """Returns its address."""
    if with_failover and is_kept_elsewhere(folder.path):
        print(f"PostgreSQL runs without standbys, because {folder.path / 'postgres'} is a link to another place.")
        with_failover = False
    if not with_failover:
        postgres = Postgres(folder, stack)
        supervisor.add("postgres", postgres.port, postgres.server)
        asyncio.run(postgres.admit(SERVICES))
        return f"127.0.0.1:{postgres.port}"

    nodes = Database(folder)
    for kind, port, child in nodes.members:
        supervisor.add(kind, port, child)
        child.start()
    while not nodes.has_admitted_the_services():
        for _, _, child in nodes.members:
            child.check_started()
        time.sleep(0.3)
    return nodes.address


def _start(
    folder: Folder, government: NginxListener, internet: NginxListener, size: Size, stack: ExitStack
) -> Supervisor:
    scratch = servers.scratch_folder(folder, stack)
    supervisor = Supervisor(folder, scratch)
    try:
        database_address = _start_database(folder, size.with_failover, supervisor, stack)
    finally:
        stack.callback(supervisor.stop)

    nats_ports = [free_port() for _ in _NATS_NODES]
    opensearch_port = free_port()
    addresses = Addresses(
        database_address,
        [f"127.0.0.1:{each}" for each in nats_ports],
        [f"127.0.0.1:{free_port()}" for _ in _NATS_NODES],
        os.environ.get("ANPI_OPENSEARCH_URL") or f"http://127.0.0.1:{opensearch_port}",
        os.environ.get("ANPI_OPENSEARCH_INDEX") or "anpi",
    )
    settings = write_site(folder, addresses)
    for name, nats_port, clients, peers in zip(
        _NATS_NODES, nats_ports, addresses.nats, addresses.nats_peers, strict=True
    ):
        supervisor.add("nats", nats_port, servers.nats_node(folder, name, clients, peers))
    if not os.environ.get("ANPI_OPENSEARCH_URL"):
        supervisor.add("opensearch", opensearch_port, servers.opensearch(folder, scratch, opensearch_port))
    supervisor.add("nginx", government.port, servers.nginx(folder, scratch, government, internet))
    prometheus_port = free_port()
    supervisor.add("prometheus", prometheus_port, servers.prometheus(folder, prometheus_port))

    orders = Orders(dict.fromkeys(SERVICES, size.replicas), set())
    write_private_json(folder.path / ORDERS, orders)
    supervisor.scale(orders.replicas)
    supervisor.start_all()
    for kind, own_port, child in supervisor.members.values():
        if kind in SERVICES:
            child.wait_until(partial(_is_ready, own_port))
    if not (folder.path / DEMO_ACCOUNTS).exists():
        asyncio.run(_set_up_demo(folder, government.url, settings["registry"]))
    write_private_json(folder.path / SERVER_ADDRESS, {"url": government.url, "internet_url": internet.url})
    return supervisor


def _greeting(folder: Folder, supervisor: Supervisor, government: NginxListener, internet: NginxListener) -> str:
    anpi = str(Path(sys.executable).with_name("anpi"))
    return "\n".join(
        [
            f"anpi is running at {government.url}",
            f"For the internet (sign-in, entry and public pages): {internet.url}",
            f"Prometheus: http://127.0.0.1:{supervisor.members['prometheus'].port}",
            f"Data and logs: {folder.path}",
            "",
            *(demo.what_to_try(folder.path, anpi, government.url) if (folder.path / DEMO_ACCOUNTS).exists() else ()),
            "Ctrl-C stops it.",
        ]
    )


def _nginx_listeners(port: int, internet_port: int) -> tuple[NginxListener, NginxListener]:
    if port and port == internet_port:
        raise Failure(f"Both listeners would be on port {port}. Choose another with --internet-port.")
    bind("127.0.0.1", port).close()
    bind("127.0.0.1", internet_port, "--internet-port").close()
    tls = identity("ANPI_TLS")
    return NginxListener(port or free_port(), tls), NginxListener(
        internet_port or free_port(), identity("ANPI_INTERNET_TLS") or tls
    )


def launch(data: Path, port: int, internet_port: int, size: Size) -> None:
    for_opensearch = [] if os.environ.get("ANPI_OPENSEARCH_URL") else programs.for_opensearch()
    for_failover = ["etcd"] if size.with_failover else []
    if advice := programs.what_to_install("nginx", "prometheus", *for_failover, *for_opensearch):
        raise Failure(advice)
    for number in STOP_SIGNALS:
        signal.signal(number, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        folder = stack.enter_context(open_folder(data))
        if (folder.path / "nats.conf").exists() and not (folder.path / NATS_SITE).exists():
            raise Failure(f"{folder.path} belongs to `anpi up`. Choose another folder with --data.")
        (folder.path / STATE).unlink(missing_ok=True)
        government, internet = _nginx_listeners(port, internet_port)
        print("Starting the cluster. This takes about a minute.", flush=True)
        try:
            supervisor = _start(folder, government, internet, size, stack)
            supervisor.follow()
            print(_greeting(folder, supervisor, government, internet), flush=True)
            while True:
                time.sleep(0.1)
                supervisor.follow()
        finally:
            for number in STOP_SIGNALS:  # A second Ctrl-C must not leave the database half stopped.
                signal.signal(number, signal.SIG_IGN)
