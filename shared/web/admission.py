"""Overload is answered at once, so that a terminal tries again instead of hanging."""

from collections import Counter
from typing import Self

from shared.problems import Problem
from shared.runtime import metrics
from shared.runtime.service import Service
from shared.translations.phrases import _

_LONG_BODY = 1024 * 1024
_MOST_BYTES_OF_LONG_BODIES = 40 * 1024 * 1024


class Admission:
    """Counts the requests that one service is handling, and the memory that their long bodies take."""

    def __init__(self, service: Service) -> None:
        self._most_requests = service.settings.requests_at_once
        self._overloads = metrics.overloads.labels(service.name)
        self.requests = 0
        self.requests_by_route: Counter[str] = Counter()
        self.bytes_of_long_bodies = 0

    def admit(self, route: str, at_once: int | None) -> "AdmittedRequest":
        if self.requests >= self._most_requests or self.requests_by_route[route] == at_once:
            raise self.overloaded()
        return AdmittedRequest(self, route)

    def overloaded(self) -> Problem:
        self._overloads.inc()
        return Problem(503, "overloaded", _("The service is busy. Wait a little and try again."))


class AdmittedRequest:
    """A request is counted for as long as its `with` block lasts."""

    def __init__(self, admission: Admission, route: str) -> None:
        self._admission = admission
        self._route = route
        self._reserved_bytes = 0

    def __enter__(self) -> Self:
        self._admission.requests += 1
        self._admission.requests_by_route[self._route] += 1
        return self

    def __exit__(self, *error: object) -> None:
        self._admission.requests -= 1
        self._admission.requests_by_route[self._route] -= 1
        self._admission.bytes_of_long_bodies -= self._reserved_bytes

    def reserve_body(self, length_so_far: int) -> None:
        if length_so_far <= _LONG_BODY:
            return
        self._admission.bytes_of_long_bodies += length_so_far - self._reserved_bytes
        self._reserved_bytes = length_so_far
        if self._admission.bytes_of_long_bodies > _MOST_BYTES_OF_LONG_BODIES:
            raise self._admission.overloaded()
