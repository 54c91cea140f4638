"""Facts, compressed together. Pure functions."""

from collections.abc import Sequence

import msgspec
import zstandard

# A larger batch would compress little better, and reading one fact reads its whole batch. Numbers depend on it.
FACTS_IN_A_BATCH = 128
_CONTENTS = msgspec.msgpack.Decoder(list[bytes])


def compressed(data: bytes) -> bytes:
    return zstandard.compress(data, level=1)


def as_a_batch(facts: Sequence[bytes]) -> bytes:
    return compressed(msgspec.msgpack.encode(facts))


def contents(batch: bytes) -> list[bytes]:
    return _CONTENTS.decode(zstandard.decompress(batch))


def as_batches(facts: Sequence[bytes]) -> list[bytes]:
    """Every batch but the last is full."""
    return [as_a_batch(facts[start : start + FACTS_IN_A_BATCH]) for start in range(0, len(facts), FACTS_IN_A_BATCH)]
