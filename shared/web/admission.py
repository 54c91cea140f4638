"""Overload is answered at once, so that a terminal tries again instead of hanging."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from shared.problems import Problem
from shared.runtime import metrics
from shared.runtime.service import Service

_LONG_BODY = 1024 * 1024
_MOST_BYTES_OF_LONG_BODIES = 40 * 1024 * 1024


class Admission:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._overloads = metrics.overloads.labels(service.name)
        self._in_hand: Counter[object] = Counter()
        self._total = 0
        self._bytes_of_long_bodies = 0

    def admit(self, route: object, at_once: int | None) -> None:
        """A costly route has a lower limit of its own, so that it cannot crowd out the others."""
        if self._total >= self._service.settings.requests_at_once or self._in_hand[route] == at_once:
            raise self._overloaded()
        self._in_hand[route] += 1
        self._total += 1

    def release(self, route: object) -> None:
        self._in_hand[route] -= 1
        self._total -= 1

    @contextmanager
    def room_for_a_body(self) -> Iterator[Callable[[int], None]]:
        """Gives a function to call with the length received so far. Long bodies share a budget of memory."""
        taken = 0

        def take(length: int) -> None:
            nonlocal taken
            if length > _LONG_BODY:
                self._bytes_of_long_bodies += length - taken
                taken = length
                if self._bytes_of_long_bodies > _MOST_BYTES_OF_LONG_BODIES:
                    raise self._overloaded()

        try:
            yield take
        finally:
            self._bytes_of_long_bodies -= taken

    def _overloaded(self) -> Problem:
        self._overloads.inc()
        return Problem(
            503,
            "overloaded",
            "混み合っています。少し待ってからやり直してください。",
            "The service is busy. Wait a little and try again.",
        )
