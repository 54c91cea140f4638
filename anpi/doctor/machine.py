"""Disk, memory, open files and the clock."""

import ctypes
import resource
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from anpi.doctor.findings import Finding
from anpi.doctor.target import Target
from anpi.embedded.postgres import memory_bytes

_GB = 10**9
# A large roster alone grows the write-ahead log to about 1 GB.
_LEAST_DISK, _AMPLE_DISK = 2 * _GB, 10 * _GB
_LEAST_MEMORY, _AMPLE_MEMORY = 1.5 * _GB, 3.5 * _GB
# A process takes 1,000 requests at once by default, and idle connections hold a file each too.
_LEAST_FILES, _AMPLE_FILES = 1024, 8192
_TIME_ERROR = 5


def nearest_existing(path: Path) -> Path:
    return next(folder for folder in (path, *path.parents) if folder.exists())


def check_room(check: str, folder: Path, least: int = _LEAST_DISK, ample: int = _AMPLE_DISK) -> Finding:
    free = shutil.disk_usage(nearest_existing(folder)).free
    message = f"{free / _GB:.1f} GB is free for {folder}."
    if free < ample:
        cure = f"Make room for at least {ample // _GB} GB."
        return Finding(check, "failed" if free < least else "warning", message, cure)
    return Finding(check, "ok", message)


def check_disk(target: Target) -> Iterator[Finding]:
    if target.folder and target.has_own_servers:
        yield check_room("disk", target.folder)
    else:  # A service only spools uploads and exports.
        yield check_room("disk", Path(tempfile.gettempdir()), least=_GB // 2, ample=2 * _GB)


def check_memory(_: Target) -> Iterator[Finding]:
    memory = memory_bytes()
    message = f"{memory / _GB:.1f} GB may be used."
    if memory < _AMPLE_MEMORY:
        yield Finding("memory", "failed" if memory < _LEAST_MEMORY else "warning", message, "Give it 4 GB or more.")
    else:
        yield Finding("memory", "ok", message)


def check_open_files(_: Target) -> Iterator[Finding]:
    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    message = f"A process started from this shell may open {limit:,} files."
    if limit < _AMPLE_FILES:
        cure = "Run `ulimit -n 65536` first. anpi's systemd units set that limit themselves."
        yield Finding("open-files", "failed" if limit < _LEAST_FILES else "warning", message, cure)
    else:
        yield Finding("open-files", "ok", message)


def kernel_clock_state() -> int:
    """With a zeroed `struct timex`, adjtimex only reads."""
    return int(ctypes.CDLL(None).adjtimex(ctypes.create_string_buffer(512)))


def check_clock(_: Target) -> Iterator[Finding]:
    state = kernel_clock_state()
    if state < 0:
        yield Finding("clock", "skipped", "The kernel would not say whether it is synchronised.", "Run `timedatectl`.")
    elif state == _TIME_ERROR:
        message = "The clock is not synchronised, and it decides which entry supersedes which."
        yield Finding("clock", "warning", message, "Run chrony or systemd-timesyncd against your network's NTP server.")
    else:
        yield Finding("clock", "ok", "The clock is synchronised.")
