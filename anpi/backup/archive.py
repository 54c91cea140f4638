"""The backup file: parts of any length, compressed, then encrypted and authenticated a piece at a time.

    header   "anpi-backup\\n", the version (2 bytes), Argon2id's passes (4) and memory in KiB (4), its salt (16)
    stream   libsodium's secretstream header (24), then pieces: a length (4), and that many bytes of sealed zlib data

Numbers are big-endian. Each piece authenticates the header too. The tag PUSH ends a part, and FINAL ends the file.
Every later release must read this, so a change takes a new version and keeps the reader of the old one.
"""

import os
import struct
import unicodedata
import zlib
from collections.abc import Iterator
from typing import BinaryIO

from nacl import bindings as sodium
from nacl.exceptions import CryptoError
from nacl.pwhash import argon2id

from anpi.failure import Failure

_MAGIC = b"anpi-backup\n"
_VERSION = 1
_HEADER = struct.Struct(">12sHII16s")
_LENGTH = struct.Struct(">I")
_PIECE = 1 << 20
_PASSES = 3
_KIB = 256 << 10
# The header is read before it can be authenticated, so it must not be able to ask for hours or for all the memory.
_MOST_PASSES = 10
_MOST_KIB = 1 << 20

_MORE: int = sodium.crypto_secretstream_xchacha20poly1305_TAG_MESSAGE
_END_OF_PART: int = sodium.crypto_secretstream_xchacha20poly1305_TAG_PUSH
_END_OF_FILE: int = sodium.crypto_secretstream_xchacha20poly1305_TAG_FINAL


def _key(passphrase: str, header: bytes) -> bytes:
    _, _, passes, kib, salt = _HEADER.unpack(header)
    # The same words must open it whether an input method typed them in full or half width.
    words = unicodedata.normalize("NFKC", passphrase).encode(errors="surrogateescape")
    return argon2id.kdf(32, words, salt, passes, kib << 10)


def damaged_backup() -> Failure:
    return Failure("The backup is cut short or has been changed. Nothing was restored. Use another copy of it.")


class Writer:
    def __init__(self, file: BinaryIO, passphrase: str) -> None:
        self._file = file
        self._header = _HEADER.pack(_MAGIC, _VERSION, _PASSES, _KIB, os.urandom(16))
        self._state = sodium.crypto_secretstream_xchacha20poly1305_state()
        self._waiting = bytearray()
        key = _key(passphrase, self._header)
        file.write(self._header + sodium.crypto_secretstream_xchacha20poly1305_init_push(self._state, key))

    def write(self, data: bytes) -> None:
        self._waiting += data
        while len(self._waiting) > _PIECE:
            self._seal(_MORE)

    def end_part(self) -> None:
        self._seal(_END_OF_PART)

    def end_file(self) -> None:
        self._seal(_END_OF_FILE)

    def _seal(self, tag: int) -> None:
        packed = zlib.compress(self._waiting[:_PIECE], 1)
        del self._waiting[:_PIECE]
        sealed = sodium.crypto_secretstream_xchacha20poly1305_push(self._state, packed, self._header, tag)
        self._file.write(_LENGTH.pack(len(sealed)) + sealed)


class Reader:
    """Making one authenticates the whole file, so that nothing is begun on a backup that cannot be finished."""

    def __init__(self, file: BinaryIO, passphrase: str) -> None:
        self._file = file
        self._header = self._checked_header()
        self._key = _key(passphrase, self._header)
        for _ in self._from_the_start():
            pass
        self._pieces = self._from_the_start()

    def part(self) -> Iterator[bytes]:
        for packed, tag in self._pieces:
            unpacker = zlib.decompressobj()
            data = unpacker.decompress(packed, _PIECE + 1)
            if tag == _END_OF_FILE or not unpacker.eof:
                break
            yield data
            if tag == _END_OF_PART:
                return
        raise damaged_backup()

    def end_file(self) -> None:
        if [tag for _, tag in self._pieces] != [_END_OF_FILE]:
            raise damaged_backup()

    def _checked_header(self) -> bytes:
        if self._file.read(len(_MAGIC)) != _MAGIC:
            raise Failure("This is not a file that `anpi backup` wrote.")
        header = _MAGIC + self._exactly(_HEADER.size - len(_MAGIC))
        _, version, passes, kib, _ = _HEADER.unpack(header)
        if version > _VERSION:
            raise Failure(f"This backup has format {version}, from a later release. Restore it with that release.")
        if not (1 <= passes <= _MOST_PASSES and 8 <= kib <= _MOST_KIB):
            raise damaged_backup()
        return header

    def _exactly(self, size: int) -> bytes:
        if size > 2 * _PIECE:
            raise damaged_backup()
        data = self._file.read(size)
        if len(data) < size:
            raise damaged_backup()
        return data

    def _from_the_start(self) -> Iterator[tuple[bytes, int]]:
        self._file.seek(_HEADER.size)
        state = sodium.crypto_secretstream_xchacha20poly1305_state()
        tag = None
        sodium.crypto_secretstream_xchacha20poly1305_init_pull(state, self._exactly(24), self._key)
        while tag != _END_OF_FILE:
            sealed = self._exactly(*_LENGTH.unpack(self._exactly(_LENGTH.size)))
            try:
                packed, tag = sodium.crypto_secretstream_xchacha20poly1305_pull(state, sealed, self._header)
            except CryptoError:
                if tag is None:
                    raise Failure(
                        "The passphrase is wrong, or the start of the backup has been changed. Nothing was restored."
                    ) from None
                raise damaged_backup() from None
            yield packed, tag
        if self._file.read(1):
            raise damaged_backup()
