"""PostgreSQL refuses to run as root. These let it run as someone else, without adding a user or opening a folder."""

import os
import pwd
import re
import shutil
import subprocess
import tempfile
from contextlib import ExitStack, suppress
from itertools import count, islice
from pathlib import Path
from typing import Any

from anpi.embedded.child import Child
from anpi.embedded.folder import Folder
from anpi.failure import Failure

_COPY_PREFIX = "anpi-postgres-"
_NOT_NEEDED = shutil.ignore_patterns("python3*", "terminfo", "man", "doc", "*.a")


def as_user(uid: int) -> dict[str, Any]:
    return {"user": uid, "group": uid, "extra_groups": []}


class ChildWithAFolder(Child):
    """Runs as a user who could not reach `data` through its parents, and is handed it as an open file instead.

    Starting inside the folder would not do: PostgreSQL 15 leaves its working folder, and comes back by the path.
    """

    def __init__(self, folder: Folder, command: list[str], data: Path, uid: int, stack: ExitStack) -> None:
        self._data = os.open(data, os.O_RDONLY | os.O_DIRECTORY)
        stack.callback(os.close, self._data)
        super().__init__("postgres", folder, [*command, "-D", f"/proc/self/fd/{self._data}"], Path("/"), **as_user(uid))

    def start(self, *more_files: int) -> None:
        super().start(self._data, *more_files)


def nobody() -> int:
    """initdb needs a user with a name."""
    try:
        return pwd.getpwnam("nobody").pw_uid
    except KeyError:
        raise Failure("This machine has no user `nobody`. Run anpi as an ordinary user.") from None


def unused_uid(nth: int = 0) -> int:
    """The server needs no user name, and no other program runs as a user that does not exist."""
    taken = {user.pw_uid for user in pwd.getpwall()}
    return next(islice((uid for uid in count(60_900) if uid not in taken), nth, None))


def give_to(uid: int, data: Path) -> None:
    if data.stat().st_uid != uid:
        for path in [*data.rglob("*"), data]:  # The folder last, so that an interrupted change is taken up again.
            os.chown(path, uid, uid, follow_symlinks=False)


def _can_run(installation: Path, uid: int) -> bool:
    try:
        probe = subprocess.run([installation / "bin/postgres", "-V"], capture_output=True, cwd="/", **as_user(uid))
    except OSError:
        return False
    return probe.returncode == 0


def _link_or_copy(source: str, target: str) -> None:
    """A link is quicker, but it shares the original's owner and mode."""
    with suppress(OSError):
        original = Path(source).stat()
        if original.st_uid == original.st_gid == 0 and original.st_mode & 0o757 in (0o644, 0o755):
            os.link(source, target)
            return
    shutil.copyfile(source, target)
    Path(target).chmod(0o755)


def _move_paths(program: Path, installation: Path, copied: Path) -> None:
    """conda-forge's build holds the whole paths of its folders, with room after each for a longer one."""

    def moved(found: re.Match[bytes]) -> bytes:
        path = os.fsencode(copied) + found[1]
        return path.ljust(len(found[0]), b"\0") if len(path) < len(found[0]) else found[0]

    pattern = re.escape(os.fsencode(installation)) + rb"(/[\w/]+)\0+"
    contents, changes = re.subn(pattern, moved, program.read_bytes())
    if changes:
        program.unlink()  # It may be a link to the original.
        program.write_bytes(contents)
        program.chmod(0o755)


def _copy_into(copy: Path, installation: Path) -> Path:
    """It keeps its place in relation to a wheel's libraries, which lie two folders up."""
    package = installation.parent
    parts = [installation / "bin", installation / "lib", installation / "share"]
    for part in filter(Path.is_dir, [*parts, package.parent / f"{package.name}.libs"]):
        target = copy / part.relative_to(package.parent)
        shutil.copytree(part, target, symlinks=True, ignore=_NOT_NEEDED, copy_function=_link_or_copy)
    for folder, _, _ in os.walk(copy):
        Path(folder).chmod(0o755)
    copied = copy / installation.relative_to(package.parent)
    for program in ("postgres", "initdb"):
        _move_paths(copied / "bin" / program, installation, copied)
    return copied


def runnable_installation(installation: Path, folder: Folder, stack: ExitStack) -> Path:
    """The installation itself, or a temporary copy if it lies somewhere closed, such as under /root."""
    note = folder.path / "postgres-copy"
    with suppress(OSError):
        left = note.readlink()  # By a launcher that was killed.
        if left.name.startswith(_COPY_PREFIX) and left.lstat().st_uid == 0:
            shutil.rmtree(left)
    note.unlink(missing_ok=True)
    if _can_run(installation, unused_uid()):
        return installation

    for place in filter(os.path.isdir, dict.fromkeys([tempfile.gettempdir(), "/tmp", "/var/tmp"])):
        copy = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix=_COPY_PREFIX, dir=place)))
        note.unlink(missing_ok=True)
        note.symlink_to(copy)
        copied = _copy_into(copy, installation)
        if _can_run(copied, unused_uid()):
            return copied
    raise Failure("PostgreSQL cannot be run as another user from here. Run anpi as an ordinary user.")
