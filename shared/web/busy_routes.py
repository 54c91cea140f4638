"""The route class of the three routes that take nearly all requests: entries, search and the public lookup."""

from fastapi import Request, Response

from shared.web.routes import ApiRoute, Handler


class BusyRoute(ApiRoute):
    """Calls its dependencies itself, because FastAPI's general solver would cost these routes a fifth of their speed.

    So each of the endpoint's parameters must be `request`, or an async dependency that takes only `request`, as those
    in `dependencies.py` do. `app.dependency_overrides` has no effect here.
    """

    def endpoint_handler(self) -> Handler:
        dependencies = [(each.name, each.call) for each in self.dependant.dependencies if each.call]
        unsolved = self.type_hints.keys() - {"request", "return"} - {name for name, _call in dependencies}
        if unsolved:
            raise TypeError(f"A BusyRoute cannot give {self.name} these parameters: {', '.join(sorted(unsolved))}")

        async def call_dependencies_and_endpoint(request: Request) -> Response:
            arguments = {}
            for name, dependency in dependencies:
                value = await dependency(request)
                if name:
                    arguments[name] = value
            response: Response = await self.endpoint(request, **arguments)
            return response

        return call_dependencies_and_endpoint
