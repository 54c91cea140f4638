"""The three ISO 7816-4 commands that reading takes."""

from collections.abc import Callable

from anpi.card import refusals
from anpi.card.tlv import read_header

Transmit = Callable[[bytes], bytes]

_DONE, _END_OF_FILE = 0x9000, 0x6282
_LOCKED = (0x63C0, 0x6983, 0x6984)
_MORE_TO_FETCH, _OTHER_LENGTH = 0x61, 0x6C
_MOST_FETCHES = 32
_HEADER_BYTES = 7
_PIECE_BYTES = 255
_LARGEST_FILE = 0x8000  # With its top bit set, an offset would name another file.


def _send(transmit: Transmit, command: bytes) -> bytes:
    answer = transmit(command)
    # Only a command that carries no data is sent again: a second VERIFY could cost a second try.
    if answer[-2] == _OTHER_LENGTH and len(command) == 5:
        return transmit(command[:4] + answer[-1:])
    return answer


def _exchange(transmit: Transmit, command: bytes) -> tuple[bytes, int]:
    data = b""
    for _ in range(_MOST_FETCHES):
        answer = _send(transmit, command)
        data += answer[:-2]
        if answer[-2] != _MORE_TO_FETCH:
            return data, int.from_bytes(answer[-2:])
        command = bytes.fromhex("00C00000") + answer[-1:]
    raise refusals.unreadable_card()


def _status(transmit: Transmit, header: str, data: bytes) -> int:
    return _exchange(transmit, bytes.fromhex(header) + bytes([len(data)]) + data)[1]


def select_application(transmit: Transmit, name: bytes) -> bool:
    return _status(transmit, "00A4040C", name) == _DONE


def select_file(transmit: Transmit, file: bytes) -> None:
    if _status(transmit, "00A4020C", file) != _DONE:
        raise refusals.unreadable_card()


def verify(transmit: Transmit, digits: bytes) -> None:
    status = _status(transmit, "00200080", digits)
    if status in _LOCKED:
        raise refusals.locked()
    if status & 0xFFF0 == 0x63C0:
        raise refusals.wrong_number(tries_left=status & 0x0F)
    if status != _DONE:
        raise refusals.unreadable_card()


def _read_piece(transmit: Transmit, offset: int, size: int) -> bytes:
    data, status = _exchange(transmit, bytes.fromhex("00B0") + offset.to_bytes(2) + bytes([size]))
    if status not in (_DONE, _END_OF_FILE) or not data:
        raise refusals.unreadable_card()
    return data


def read_file(transmit: Transmit) -> bytes:
    """The selected file, as far as its first tag says that it goes."""
    data = _read_piece(transmit, 0, _HEADER_BYTES)
    end = read_header(data).end
    if end > _LARGEST_FILE:
        raise refusals.unreadable_card()
    while len(data) < end:
        data += _read_piece(transmit, len(data), min(end - len(data), _PIECE_BYTES))
    return data[:end]
