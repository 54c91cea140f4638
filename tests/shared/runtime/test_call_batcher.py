import asyncio

from shared.runtime.call_batcher import CallBatcher


def trips_of(gathering):
    """Two calls come together, and then two more, one after the other."""
    trips = []

    async def work(items):
        trips.append(items)
        return items

    async def call():
        shared = CallBatcher(work, asyncio.ensure_future, most=100, gathering=gathering)
        assert await asyncio.gather(shared.submit(1), shared.submit(2)) == [1, 2]
        third = shared.submit(3)
        for _ in range(5):
            await asyncio.sleep(0)
        assert await asyncio.gather(third, shared.submit(4)) == [3, 4]

    asyncio.run(call())
    return trips


def test_calls_that_keep_coming_gather_between_trips_only_if_told_to():
    assert trips_of(gathering=0) == [[1, 2], [3], [4]]
    assert trips_of(gathering=0.5) == [[1, 2], [3, 4]]
