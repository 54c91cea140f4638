"""Card readers, through libpcsclite. Bound with ctypes, since pyscard needs a compiler to install."""

from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import CDLL, POINTER, byref, c_char_p, c_long, c_ulong, c_void_p, create_string_buffer, sizeof
from functools import cache

from anpi.card import refusals

_LIBRARY = "libpcsclite.so.1"
_SIGNATURES = {
    "SCardEstablishContext": (c_ulong, c_void_p, c_void_p, POINTER(c_long)),
    "SCardReleaseContext": (c_long,),
    "SCardListReaders": (c_long, c_char_p, c_char_p, POINTER(c_ulong)),
    "SCardConnect": (c_long, c_char_p, c_ulong, c_ulong, POINTER(c_long), POINTER(c_ulong)),
    "SCardDisconnect": (c_long, c_ulong),
    "SCardTransmit": (c_long, c_void_p, c_char_p, c_ulong, c_void_p, c_char_p, POINTER(c_ulong)),
}
_SYSTEM_SCOPE, _EXCLUSIVE, _T0_OR_T1 = 2, 1, 3
_LEAVE, _RESET = 0, 1
_READER_NAMES_BYTES = 4096  # pcscd allows 16 names of 128 bytes.
_ANSWER_BYTES = 258

_NO_SMARTCARD = 0x8010000C
_REFUSALS = {
    0x80100009: refusals.no_reader,  # UNKNOWN_READER
    0x8010000B: refusals.card_in_use,  # SHARING_VIOLATION
    _NO_SMARTCARD: refusals.card_removed,
    0x8010000F: refusals.other_card,  # PROTO_MISMATCH
    0x80100016: refusals.card_removed,  # NOT_TRANSACTED
    0x80100017: refusals.no_reader,  # READER_UNAVAILABLE
    0x8010001D: refusals.no_service,  # NO_SERVICE
    0x8010001E: refusals.no_service,  # SERVICE_STOPPED
    0x8010002E: refusals.no_reader,  # NO_READERS_AVAILABLE
    0x80100066: refusals.card_removed,  # UNRESPONSIVE_CARD
    0x80100067: refusals.card_removed,  # UNPOWERED_CARD
    0x80100068: refusals.card_removed,  # RESET_CARD
    0x80100069: refusals.card_removed,  # REMOVED_CARD
    0x8010006A: refusals.no_service,  # SECURITY_VIOLATION, from polkit
}


@cache
def library() -> CDLL:
    try:
        loaded = CDLL(_LIBRARY)
    except OSError:
        raise refusals.no_library() from None
    for name, arguments in _SIGNATURES.items():
        function = getattr(loaded, name)
        function.argtypes, function.restype = arguments, c_ulong
    return loaded


def _check(result: int) -> None:
    if result:
        raise _REFUSALS[result]() if result in _REFUSALS else refusals.reader_failed(result)


class Card:
    def __init__(self, handle: c_long, protocol: int) -> None:
        self._handle = handle
        self._request = (c_ulong * 2)(protocol, 2 * sizeof(c_ulong))
        self.reset_when_closed = False

    def transmit(self, command: bytes) -> bytes:
        """The answer, which ends in two bytes of status."""
        answer = create_string_buffer(_ANSWER_BYTES)
        size = c_ulong(_ANSWER_BYTES)
        _check(library().SCardTransmit(self._handle, self._request, command, len(command), None, answer, byref(size)))
        if size.value < 2:
            raise refusals.card_removed()
        return answer.raw[: size.value]

    def close(self) -> None:
        library().SCardDisconnect(self._handle, _RESET if self.reset_when_closed else _LEAVE)


class Readers:
    def __init__(self, context: c_long) -> None:
        self._context = context

    def names(self) -> list[bytes]:
        names = create_string_buffer(_READER_NAMES_BYTES)
        size = c_ulong(_READER_NAMES_BYTES)
        _check(library().SCardListReaders(self._context, None, names, byref(size)))
        return [name for name in names.raw[: size.value].split(b"\x00") if name]

    def connect(self, name: bytes) -> Card | None:
        """The card in this reader, closed to other programs meanwhile."""
        handle = c_long()
        protocol = c_ulong()
        result = library().SCardConnect(self._context, name, _EXCLUSIVE, _T0_OR_T1, byref(handle), byref(protocol))
        if result == _NO_SMARTCARD:
            return None
        _check(result)
        return Card(handle, protocol.value)


@contextmanager
def open_readers() -> Iterator[Readers]:
    context = c_long()
    _check(library().SCardEstablishContext(_SYSTEM_SCOPE, None, None, byref(context)))
    try:
        yield Readers(context)
    finally:
        library().SCardReleaseContext(context)
