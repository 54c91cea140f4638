import zlib

import msgspec
import pytest
import zstandard

from shared.runtime.event_codec import LARGEST_MESSAGE, compress_event, decompress_event

LONG = msgspec.json.encode({"facts": ["訓練"] * 10_000})


def test_only_a_long_event_is_compressed_and_either_reads_back():
    assert (compress_event(b"{}"), len(compress_event(LONG)) < len(LONG) / 6) == (b"{}", True)
    assert [decompress_event(compress_event(each)) for each in (b"{}", LONG)] == [b"{}", LONG]


def test_a_long_event_of_format_1_reads_back():
    assert decompress_event(zlib.compress(LONG, 1)) == LONG


def test_the_longest_event_reads_back():
    assert decompress_event(compress_event(longest := b" " * LARGEST_MESSAGE)) == longest


@pytest.mark.parametrize(
    "data",
    [compress_event(LONG)[:-5], b"xyz", *(each.compress(b" " * 2 * LARGEST_MESSAGE) for each in (zlib, zstandard))],
    ids=["short", "junk", "long zlib", "long zstd"],
)
def test_a_damaged_one_is_refused_as_damaged_json_is(data):
    with pytest.raises(msgspec.DecodeError):
        decompress_event(data)
