"""Prints offered.conf from the routes: `python -m deploy.front.offered > deploy/front/offered.conf`."""

import re

from anpi.server import routers_of_every_service
from shared.web.page_routes import PageRoute
from shared.web.routes import routes_of

_HEADING = "# What the internet zone offers, as `METHOD path`. `python -m deploy.front.offered` writes this file.\n"
_OF_EVERY_SERVICE = ("/healthz", "/readyz", r"/openapi\.json", "/static/.+")
# Any other parameter is a UUID. If it took any word, …/shelters/{shelter} would let …/shelters/places through.
_PARAMETERS = {"incident": "[^/]+", "prefecture": "[^/]+"}


def _pattern_of(path: str) -> str:
    return re.sub(r"{(\w+)}", lambda found: _PARAMETERS.get(found[1], "[0-9A-Fa-f-]{32,36}"), path.replace(".", r"\."))


def offered_conf() -> str:
    methods = {pattern: {"GET", "HEAD"} for pattern in _OF_EVERY_SERVICE}
    for routers in routers_of_every_service().values():
        for route in routes_of(routers):
            if route.access.internet:
                # A page that answered a form can be asked for again, by its address.
                again = ["GET"] if isinstance(route, PageRoute) else []
                methods.setdefault(_pattern_of(route.path), set()).update(route.methods or (), again)
    return _HEADING + "".join(f'"~^({"|".join(sorted(methods[path]))}) {path}\\z" 1;\n' for path in sorted(methods))


if __name__ == "__main__":
    print(offered_conf(), end="")
