"""Middleware for every request. It is plain ASGI, since Starlette's `BaseHTTPMiddleware` is slow."""

import re
import secrets
import time
from functools import cache

from prometheus_client import Counter, Histogram
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from shared.runtime import metrics
from shared.runtime.logs import CORRELATION_ID, log
from shared.web.headers import header

# No other id is taken from the caller, since it goes into the logs.
_REQUEST_ID = re.compile("[0-9a-f]{16,32}")


@cache
def requests_counter(service: str, route: str, status: int) -> Counter:
    return metrics.requests.labels(service, route, status)


@cache
def _seconds_histogram(service: str, route: str) -> Histogram:
    return metrics.request_seconds.labels(service, route)


class RequestMiddleware:
    """Gives each request an id and the security headers, and logs and measures those that a service answers."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        began = time.monotonic()
        request_id = header(scope, b"x-request-id")
        if not _REQUEST_ID.fullmatch(request_id):
            request_id = secrets.token_hex(8)
        CORRELATION_ID.set(request_id)

        async def send_and_log(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_added_headers(scope, request_id)]
                if service := scope.get("state", {}).get("service"):
                    _log(service.name, scope["route"].name, message["status"], time.monotonic() - began, request_id)
            await send(message)

        await self.app(scope, receive, send_and_log)


def _added_headers(scope: Scope, request_id: str) -> list[tuple[bytes, bytes]]:
    headers = [(b"x-request-id", request_id.encode()), (b"x-content-type-options", b"nosniff")]
    if scope["scheme"] == "https":
        headers.append((b"strict-transport-security", b"max-age=31536000"))
    return headers


def _log(service: str, route: str, status: int, seconds: float, request_id: str) -> None:
    requests_counter(service, route, status).inc()
    _seconds_histogram(service, route).observe(seconds)
    log.info(
        "answered", service=service, route=route, status=status, seconds=round(seconds, 3), correlation_id=request_id
    )
