"""The data folder, which one `anpi up` uses at a time."""

import fcntl
import hmac
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from anpi.failure import Failure
from anpi.private_files import write_private

LOCKS = ("launcher.lock", "children.lock")
# A restore writes these. Each of the two secrets then stands in for the one that would come from `secret`.
REGISTRY_SECRET = "registry-secret"
TOKEN_SECRET = "token-secret"
RESTORING = "restore-unfinished"
# See token_keys.py. A folder without it is from before there were keys.
TOKEN_STAGE = "token-stage"


def _acquire_lock(file: IO[str], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while True:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if time.monotonic() > deadline:
                return False
            time.sleep(0.05)
        else:
            return True


class Folder:
    def __init__(self, path: Path, children_lock: int) -> None:
        self.path = path
        # Every child inherits this, so the lock stays taken until the last of them has ended.
        self.children_lock = children_lock
        secret = path / "secret"
        if not secret.exists():
            if (path / "postgres").exists():
                raise Failure(f"{secret} is missing, and the database cannot be opened without it. Put it back.")
            write_private(path / TOKEN_STAGE, "key\n")
            write_private(secret, secrets.token_hex(32))
        self._secret = secret.read_bytes().strip()

    def secret_for(self, purpose: str) -> str:
        return hmac.new(self._secret, purpose.encode(), "sha256").hexdigest()

    def _stored_or_derived(self, file: str, purpose: str) -> str:
        return (self.path / file).read_text().strip() if (self.path / file).exists() else self.secret_for(purpose)

    @property
    def token_secret(self) -> str:
        return self._stored_or_derived(TOKEN_SECRET, "tokens")

    def registry_secret_for(self, service: str) -> str | None:
        """Stored data is sealed with it, so a restored folder keeps its predecessor's while all else is new."""
        return self._stored_or_derived(REGISTRY_SECRET, "registry seal") if service == "registry" else None


def is_in_use(path: Path) -> bool:
    with suppress(FileNotFoundError), (path / "launcher.lock").open() as launcher:
        return not _acquire_lock(launcher, seconds=0)
    return False


def wait_for_children(path: Path) -> None:
    """Until the servers that were started in this folder have ended, for ten seconds at most."""
    with suppress(FileNotFoundError), (path / "children.lock").open() as children:
        _acquire_lock(children, seconds=10)


@contextmanager
def open_folder(path: Path, restoring: bool = False) -> Iterator[Folder]:
    os.umask(0o077)
    path = path.absolute()
    try:
        path.mkdir(parents=True, exist_ok=True)
        (path / "launcher.lock").touch()
    except OSError as error:
        raise Failure(
            f"Cannot write in {path} ({error.strerror}). "
            "Choose another folder with --data, or give this one to anpi's user with chown -R."
        ) from None
    with (path / "launcher.lock").open() as launcher, (path / "children.lock").open("a") as children:
        if not _acquire_lock(launcher, seconds=2):
            raise Failure(f"Another anpi is using {path}. Stop it, or choose another folder with --data.")
        # After kill -9 of a launcher, its PostgreSQL and NATS take a moment to shut down.
        if not _acquire_lock(children, seconds=60):
            raise Failure(f"The PostgreSQL or NATS of an earlier anpi still uses {path}. Stop it, and start again.")
        if (path / RESTORING).exists() and not restoring:
            raise Failure(f"A restore into {path} was cut short. Run `anpi restore` again.")
        yield Folder(path, children.fileno())
