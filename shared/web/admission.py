"""Overload is answered at once, so that a terminal tries again instead of hanging."""

from collections import Counter

from shared.problems import Problem
from shared.runtime import metrics
from shared.runtime.service import Service


class Admission:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._overloads = metrics.overloads.labels(service.name)
        self._in_hand: Counter[object] = Counter()
        self._total = 0

    def admit(self, route: object, at_once: int | None) -> None:
        """A costly route has a lower limit of its own, so that it cannot crowd out the others."""
        if self._total >= self._service.settings.requests_at_once or self._in_hand[route] == at_once:
            self._overloads.inc()
            raise Problem(
                503,
                "overloaded",
                "混み合っています。少し待ってからやり直してください。",
                "The service is busy. Wait a little and try again.",
            )
        self._in_hand[route] += 1
        self._total += 1

    def release(self, route: object) -> None:
        self._in_hand[route] -= 1
        self._total -= 1
