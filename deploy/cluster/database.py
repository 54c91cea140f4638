"""The cluster's PostgreSQL: three nodes under Patroni, each with its member of etcd."""

import asyncio
import json
import os
import sys
from contextlib import suppress
from pathlib import Path

import asyncpg
import psutil

from anpi.embedded import postgres_as_root as as_root
from anpi.embedded import standbys
from anpi.embedded.child import Child, free_port, keep_port
from anpi.embedded.folder import Folder
from anpi.embedded.postgres import database_url, roles_sql
from anpi.embedded.standbys import ETCD_NODES, NODES
from anpi.layout import SERVICES
from anpi.private_files import write_private_json
from anpi.programs.postgres import postgres_programs
from deploy.cluster.programs import path_of
from deploy.failover.files import Node, Paths, write_node

_LOOPBACK = "127.0.0.1"
_PORTS = "database-ports.json"
# All three share one machine.
_SETTINGS = {"shared_buffers": "512MB"}


def postgres_processes(copy: Path) -> list[psutil.Process]:
    """Patroni starts the server in a session of its own, so these are not found among its children."""
    with suppress(OSError, ValueError, psutil.Error):
        server = psutil.Process(int((copy / "postmaster.pid").read_text().partition("\n")[0]))
        if Path(server.cwd()).samefile(copy):
            return [server, *server.children()]
    return []


def _as_an_ordinary_user(home: Path) -> list[str]:
    """PostgreSQL refuses to run as root. Patroni must still read its own program, which may lie in root's home."""
    if os.geteuid() != 0:
        return []
    uid = as_root.nobody()
    for path in (*home.iterdir(), home):
        if path.is_dir():
            as_root.give_to(uid, path.resolve())
        os.chown(path, uid, uid)
    user = [f"--reuid={uid}", f"--regid={uid}", "--clear-groups", "--pdeathsig=keep"]
    may_read = ["--inh-caps=+dac_read_search", "--ambient-caps=+dac_read_search", "--securebits=+no_setuid_fixup"]
    return [path_of("setpriv"), *user, *may_read]


class PatroniChild(Child):
    """Patroni and its PostgreSQL end together, as they do when their machine is lost."""

    def __init__(self, name: str, folder: Folder, programs: Path) -> None:
        home = folder.path / name
        self._copy = standbys.copy_of(folder.path, name)
        command = [*_as_an_ordinary_user(home), sys.executable, "-P", "-m", "patroni", "patroni.yml"]
        env = {"PATH": os.pathsep.join([str(programs), os.defpath]), "HOME": str(home), "LC_ALL": "C", "TZ": "UTC"}
        super().__init__(name, folder, command, home, env=env)

    def kill(self) -> None:
        super().kill()
        processes = postgres_processes(self._copy)
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        if processes:  # Until it is reaped, the next server would take it for a rival.
            (self._copy / "postmaster.pid").unlink(missing_ok=True)

    def stop(self) -> None:
        super().stop()
        self.kill()


def _nodes(folder: Folder) -> list[Node]:
    """etcd keeps its members' addresses with its data, so the ports stay the same from one start to the next."""
    file = folder.path / _PORTS
    if not (file.exists() and (folder.path / ETCD_NODES[0]).exists()):
        write_private_json(file, {name: [free_port(), free_port(), free_port(), free_port()] for name in NODES})
    return [Node(name, _LOOPBACK, *map(keep_port, ports)) for name, ports in json.loads(file.read_text()).items()]


class Database:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        standbys.prepare_for_standbys(folder.path)
        programs = postgres_programs(folder.path / "postgres")
        nodes = _nodes(folder)
        self.address = ",".join(f"{node.host}:{node.postgres_port}" for node in nodes)
        self.members: list[tuple[str, int, Child]] = []
        for node, etcd_name in zip(nodes, ETCD_NODES, strict=True):
            home = folder.path / node.name
            paths = Paths(str(home), str(home), str(folder.path / etcd_name), listen=_LOOPBACK)
            write_node(folder, node, nodes, paths, home, _SETTINGS)
            etcd = Child(etcd_name, folder, [path_of("etcd"), "--config-file", str(home / "etcd.yml")], folder.path)
            self.members.append(("etcd", node.etcd_port, etcd))
            self.members.append(("postgres", node.postgres_port, PatroniChild(node.name, folder, programs)))

    def has_admitted_the_services(self) -> bool:
        """It has not until there is a primary with a synchronous standby."""

        async def admit() -> bool:
            url = database_url(self._folder, "postgres", self.address)
            connection = await asyncpg.connect(url, timeout=5)
            try:
                if not await connection.fetch("SELECT FROM pg_stat_replication WHERE sync_state = 'sync'"):
                    return False
                await connection.execute(roles_sql(self._folder, SERVICES))
                return True
            finally:
                connection.terminate()

        with suppress(OSError, asyncpg.PostgresError, asyncpg.InternalClientError):
            return asyncio.run(admit())
        return False
