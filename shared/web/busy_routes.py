"""The route class of the three routes that take nearly all requests: entries, search and the public lookup."""

import inspect
from typing import Any

from fastapi import Request, Response
from starlette.types import Receive, Scope, Send

from shared.web.routes import ApiRoute, Handler


class BusyRoute(ApiRoute):
    """Calls its dependencies itself, because FastAPI's general solver would cost these routes a fifth of their speed.

    So each of the endpoint's parameters must be `request`, or an async dependency that takes only `request`, as those
    in `dependencies.py` do. `app.dependency_overrides` has no effect here.
    """

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        handle = self.get_route_handler()

        async def app(scope: Scope, receive: Receive, send: Send) -> None:
            """Without FastAPI's exit stacks, which only a dependency with `yield` needs."""
            response = await handle(Request(scope, receive, send))
            await response(scope, receive, send)

        self.app = app

    def endpoint_handler(self) -> Handler:
        dependencies = [(each.name, each.call) for each in self.dependant.dependencies if each.call]
        unsolved = self.type_hints.keys() - {"request", "return"} - {name for name, _call in dependencies}
        if unsolved:
            raise TypeError(f"A BusyRoute cannot give {self.name} these parameters: {', '.join(sorted(unsolved))}")
        endpoint = inspect.unwrap(self.endpoint)
        takes_request = "request" in self.type_hints

        async def call_dependencies_and_endpoint(request: Request) -> Response:
            arguments = {"request": request} if takes_request else {}
            for name, dependency in dependencies:
                value = await dependency(request)
                if name:
                    arguments[name] = value
            return self.as_response(await self.call_endpoint(request, endpoint, arguments))

        return call_dependencies_and_endpoint
