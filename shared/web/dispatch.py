"""The way to a declared route. Starlette would pass four middlewares and try each of 150 patterns in turn."""

from collections.abc import Awaitable, Callable
from functools import lru_cache
from re import Pattern

from fastapi import FastAPI
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import compile_path
from starlette.types import Receive, Scope, Send

from shared.web import kept_forms
from shared.web.routes import PREFIX

Endpoint = Callable[[Request], Awaitable[Response]]
_LONGEST_PATH = 200
_KEPT = f"{kept_forms.PARAMETER}=".encode()


def _method_of(scope: Scope) -> str:
    """A page that answered a POST is shown again by the route that took it."""
    is_kept = scope["query_string"].startswith(_KEPT) and not scope["path"].startswith(PREFIX)
    return "POST" if scope["method"] == "GET" and is_kept else str(scope["method"])


class Application(FastAPI):
    def __init__(self) -> None:
        # FastAPI's documentation pages load from another host, which a government network cannot reach.
        super().__init__(docs_url=None, redoc_url=None, redirect_slashes=False)
        self._declared: list[tuple[str, Pattern[str], Endpoint]] = []
        self._found = lru_cache(maxsize=4096)(self._find)

    def declare(self, method: str, path: str, endpoint: Endpoint) -> None:
        """The endpoint must answer its own errors."""
        self.add_route(path, endpoint, [method])
        self._declared.append((method, compile_path(path)[0], endpoint))

    def _find(self, method: str, path: str) -> tuple[Endpoint, dict[str, str]] | None:
        for its_method, pattern, endpoint in self._declared:
            if its_method == method and (match := pattern.match(path)):
                return endpoint, match.groupdict()
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        plain = scope["type"] == "http" and len(scope["path"]) <= _LONGEST_PATH
        if not plain or not (found := self._found(_method_of(scope), scope["path"])):
            return await super().__call__(scope, receive, send)
        endpoint, parameters = found
        scope["path_params"] = dict(parameters)
        response = await endpoint(Request(scope, receive, send))
        return await response(scope, receive, send)
