import zlib

import msgspec
import pytest
import zstandard

from shared.runtime.event_codec import LARGEST_MESSAGE, packed, unpacked

LONG = msgspec.json.encode({"facts": ["訓練"] * 10_000})


def test_only_a_long_event_is_compressed_and_either_reads_back():
    assert (packed(b"{}"), len(packed(LONG)) < len(LONG) / 6) == (b"{}", True)
    assert [unpacked(packed(each)) for each in (b"{}", LONG)] == [b"{}", LONG]


def test_a_long_event_of_format_1_reads_back():
    assert unpacked(zlib.compress(LONG, 1)) == LONG


def test_the_longest_event_reads_back():
    assert unpacked(packed(longest := b" " * LARGEST_MESSAGE)) == longest


@pytest.mark.parametrize(
    "data",
    [packed(LONG)[:-5], b"xyz", *(each.compress(b" " * 2 * LARGEST_MESSAGE) for each in (zlib, zstandard))],
    ids=["short", "junk", "long zlib", "long zstd"],
)
def test_a_damaged_one_is_refused_as_damaged_json_is(data):
    with pytest.raises(msgspec.DecodeError):
        unpacked(data)
