import io
import os
import tracemalloc
from pathlib import Path

import pytest

from anpi.backup import archive
from anpi.failure import Failure

PASSPHRASE = "ｋｕｎｒｅｎ の あいことば"
PARTS = ["消防太郎".encode(), b"", b"row\n" * 300_000]


@pytest.fixture(autouse=True)
def _cheap_key(monkeypatch):
    monkeypatch.setattr(archive, "_KIB", 8)


def written(parts):
    writer = archive.Writer(file := io.BytesIO(), PASSPHRASE)
    for part in parts:
        writer.write(part)
        writer.end_part()
    writer.end_file()
    return file.getvalue()


def read(data, count, passphrase=PASSPHRASE):
    reader = archive.Reader(io.BytesIO(data), passphrase)
    parts = [b"".join(reader.part()) for _ in range(count)]
    reader.end_file()
    return parts


def test_the_first_format_still_opens_and_in_either_width():
    """Never write this file again: operators hold files like it."""
    assert read((Path(__file__).parent / "format-1.bin").read_bytes(), 3, "kunren の あいことば") == PARTS


def test_parts_come_back_whatever_their_length():
    parts = [os.urandom(size) for size in (0, 1, 1 << 20, (1 << 20) + 1, 3 << 20)]
    assert read(written(parts), len(parts)) == parts


def test_any_byte_changed_any_cut_and_anything_added_is_refused_before_a_part_is_given():
    data = written([b"first", b"second"])
    changed = [data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :] for at in range(len(data))]
    for bad in [*changed, *(data[:at] for at in range(len(data))), data + b"\0"]:
        with pytest.raises(Failure):
            archive.Reader(io.BytesIO(bad), PASSPHRASE)


def test_a_later_format_says_so():
    data = written([b""])
    with pytest.raises(Failure, match="format 2, from a later release"):
        read(data[:12] + b"\0\2" + data[14:], 1)


def test_memory_does_not_grow_with_the_file(tmp_path):
    tracemalloc.start()
    try:
        with (tmp_path / "large").open("w+b") as file:
            writer = archive.Writer(file, PASSPHRASE)
            for _ in range(100):
                writer.write(os.urandom(400_000))
            writer.end_part()
            writer.end_file()
            file.seek(0)
            assert sum(map(len, archive.Reader(file, PASSPHRASE).part())) == 40_000_000
        assert tracemalloc.get_traced_memory()[1] < 12_000_000
    finally:
        tracemalloc.stop()
