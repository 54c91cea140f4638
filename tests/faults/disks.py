"""Gives each store a disk of its own in memory, which can be made full. Only this process and its children see them."""

import ctypes
import shutil
import subprocess
from contextlib import ExitStack, contextmanager

_CLONE_NEWNS = 0x20000
_ROOM = 2 << 30


def _mount(*words):
    return subprocess.run(["mount", *map(str, words)], capture_output=True).returncode == 0


@contextmanager
def own_disks(folders):
    """Yields False if this user may not mount anything."""
    if ctypes.CDLL(None).unshare(_CLONE_NEWNS) != 0:
        yield False
        return
    assert _mount("--make-rslave", "/")
    with ExitStack() as stack:
        for folder in folders:
            folder.mkdir(parents=True)
            assert _mount("-t", "tmpfs", "-o", f"size={_ROOM},mode=700", "disk", folder)
            stack.callback(subprocess.run, ["umount", "--lazy", folder], check=True)
        yield True


@contextmanager
def full(folder):
    """The disk shrinks to what is on it. That fails whenever something has just been written."""
    assert any(_mount("-o", f"remount,size={shutil.disk_usage(folder).used or 1}", folder) for _ in range(100))
    try:
        yield
    finally:
        assert _mount("-o", f"remount,size={_ROOM}", folder)
