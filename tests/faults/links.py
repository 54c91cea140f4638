"""Makes a process's connections go silent, with no firewall: each socket gets a filter that drops what arrives."""

import ctypes
import os
import socket
import struct
from contextlib import contextmanager, suppress

import psutil

_PIDFD_GETFD = 438
_SO_ATTACH_FILTER, _SO_DETACH_FILTER = 26, 27
_DROP_EVERYTHING = ctypes.create_string_buffer(struct.pack("HBBI", 0x06, 0, 0, 0))  # BPF's "return 0".
_FILTER = struct.pack("HP", 1, ctypes.addressof(_DROP_EVERYTHING))
_LIBC = ctypes.CDLL(None, use_errno=True)


def _set_option(connection, option, value):
    """Returns False if the socket or its process has gone meanwhile."""
    with suppress(OSError):
        process = os.pidfd_open(connection.pid)
        copy = _LIBC.syscall(_PIDFD_GETFD, process, connection.fd, 0)
        os.close(process)
        if copy >= 0:
            try:
                borrowed = socket.socket(fileno=copy)
                try:
                    borrowed.setsockopt(socket.SOL_SOCKET, option, value)
                finally:
                    borrowed.detach()
            finally:
                os.close(copy)
            return True
    return False


def _connections_of(pids):
    return [each for each in psutil.net_connections("tcp") if each.pid in pids]


@contextmanager
def silenced(pids, all_pids):
    """Its connections carry nothing either way, and nobody can connect to it. Those that it opens anew do work.

    `all_pids` are the processes at their other ends. No socket of any other process is touched.
    """
    connections = _connections_of({*pids, *all_pids})
    own = [each for each in connections if each.pid in pids]
    ends = {(each.raddr, each.laddr) for each in own}
    others = [each for each in connections if (each.laddr, each.raddr) in ends]
    silent = [each for each in own + others if _set_option(each, _SO_ATTACH_FILTER, _FILTER)]
    assert silent or not own, "No socket could be reached. It needs Linux 5.6, and the right to trace one's children."
    try:
        yield
    finally:
        for each in silent:
            _set_option(each, _SO_DETACH_FILTER, 0)
