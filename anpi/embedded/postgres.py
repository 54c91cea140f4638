"""The embedded PostgreSQL: on loopback, behind passwords, with a role and a schema for each service."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from pathlib import Path
from urllib.parse import quote

import asyncpg

from anpi.embedded import postgres_as_root as as_root
from anpi.embedded.child import Child, free_port
from anpi.embedded.folder import Folder
from anpi.embedded.standbys import prepare_for_one_server
from anpi.private_files import write_private
from anpi.programs.postgres import postgres_programs
from shared.runtime.database import LIMITS_ON_SILENCE

SETTINGS = {
    "max_connections": "450",  # A service's process takes up to eleven.
    "work_mem": "16MB",
    # After a checkpoint, each index page is logged whole when it first changes. A load must not bring one on often.
    # But a restart after a crash replays up to this much.
    "max_wal_size": "1GB",
    "random_page_cost": "1.1",
    "max_parallel_workers_per_gather": "0",
    # An error's message, its details and its statement may each quote a row. The services log the error's code.
    "log_min_messages": "log",
    "log_error_verbosity": "terse",
    "log_min_error_statement": "panic",
    "log_checkpoints": "off",
    **LIMITS_ON_SILENCE,
}


def memory_bytes() -> int:
    """The machine's, or the container's limit."""
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with suppress(OSError, ValueError):
        memory = min(memory, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return memory


def _buffer_megabytes() -> int:
    """An eighth of the memory, taken only as it is used."""
    return min(max(memory_bytes() // 8 >> 20, 128), 8192)


class Postgres:
    def __init__(self, folder: Folder, stack: ExitStack) -> None:
        self._folder = folder
        self.port = free_port()
        self._root = os.geteuid() == 0
        prepare_for_one_server(folder.path)
        data = folder.path / "postgres"
        self._programs = postgres_programs(data)
        if self._root:
            self._programs = as_root.runnable_installation(self._programs.parent, folder, stack) / "bin"

        if not data.exists():
            self._create(data, stack)
        # The folder's lock shows that no server is running, whoever has that process id by now.
        (data / "postmaster.pid").unlink(missing_ok=True)
        write_private(data / "pg_hba.conf", "host all all 127.0.0.1/32 scram-sha-256\n")
        if self._root:
            os.chown(data / "pg_hba.conf", as_root.unused_uid(), as_root.unused_uid())
        place = {"listen_addresses": "127.0.0.1", "port": str(self.port), "unix_socket_directories": ""}
        settings = [
            f"--{name}={value}"
            for name, value in (SETTINGS | place | {"shared_buffers": f"{_buffer_megabytes()}MB"}).items()
        ]
        self.server = self._child([str(self._programs / "postgres"), *settings], data, as_root.unused_uid, stack)
        self.server.start()
        self.server.wait_until(lambda: port_if_ready(folder.path) is not None)

    def _child(self, command: list[str], data: Path, user_under_root: Callable[[], int], stack: ExitStack) -> Child:
        if self._root:
            as_root.give_to(user_under_root(), data)
            child: Child = as_root.ChildWithAFolder(self._folder, command, data, user_under_root(), stack)
        else:
            child = Child("postgres", self._folder, [*command, "-D", str(data)], data)
        stack.callback(child.stop)
        return child

    def _create(self, data: Path, stack: ExitStack) -> None:
        draft = data.with_name("postgres.new")
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir()
        with tempfile.TemporaryFile(dir=self._folder.path) as password:
            password.write(password_of(self._folder, "postgres").encode())
            password.seek(0)
            if self._root:
                os.fchown(password.fileno(), as_root.nobody(), -1)
            command = [str(self._programs / "initdb"), "--username=postgres", "--auth=scram-sha-256"]
            command += [f"--pwfile=/dev/fd/{password.fileno()}", "--encoding=UTF8", "--no-locale"]
            initdb = self._child(command, draft, as_root.nobody, stack)
            initdb.start(password.fileno())
            initdb.finish()
        draft.rename(data)

    def url(self, role: str) -> str:
        return database_url(self._folder, role, f"127.0.0.1:{self.port}")

    async def admit(self, services: Iterable[str]) -> None:
        connection = await asyncpg.connect(self.url("postgres"))
        try:
            await connection.execute(roles_sql(self._folder, services))
        finally:
            await connection.close()


def password_of(folder: Folder, role: str) -> str:
    return folder.secret_for(f"postgres {role}")


def database_url(folder: Folder, role: str, address: str, ca: str | None = None) -> str:
    # Without sslmode, asyncpg looks for keys in a home folder that may not be this user's.
    tls = f"sslmode=verify-full&sslrootcert={quote(ca)}" if ca else "sslmode=disable"
    only_the_primary = "&target_session_attrs=read-write" if "," in address else ""
    return f"postgresql://{role}:{password_of(folder, role)}@{address}/postgres?{tls}{only_the_primary}"


def roles_sql(folder: Folder, services: Iterable[str]) -> str:
    """Gives each service a role that can reach its own schema and no other. It can be run again."""
    return "".join(
        f"DO $$ BEGIN CREATE ROLE {name} LOGIN; EXCEPTION WHEN duplicate_object THEN NULL; END $$;\n"
        f"ALTER ROLE {name} PASSWORD '{password_of(folder, name)}';\n"
        f"CREATE SCHEMA IF NOT EXISTS AUTHORIZATION {name};\n"
        for name in services
    )


def port_if_ready(folder: Path) -> int | None:
    with suppress(FileNotFoundError):
        lines = (folder / "postgres/postmaster.pid").read_text().strip().splitlines()
        if lines[-1:] == ["ready"]:
            return int(lines[3])
    return None
