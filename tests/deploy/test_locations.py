"""nginx must send each route's path to the service that declares it. This needs no nginx."""

import re
from pathlib import Path

from anpi.server import routers_of_every_service
from shared.web.routes import routes_of

LOCATIONS = (Path(__file__).parents[2] / "deploy/locations.conf").read_text()


def service_for(path):
    """As nginx chooses: the first pattern that matches, or else `location /`."""
    patterns = re.findall(r"^location ~ (\S+) \{[^}]*proxy_pass http://(\w+)", LOCATIONS, re.MULTILINE)
    fallback = re.search(r"^location / \{[^}]*proxy_pass http://(\w+)", LOCATIONS, re.MULTILINE)[1]
    return next((service for pattern, service in patterns if re.search(pattern, path)), fallback)


def test_every_path_reaches_its_service():
    for service, routers in routers_of_every_service().items():
        for route in routes_of(routers):
            found = service_for(re.sub(r"{\w+}", "x", route.path))
            assert found == service, f"Add {route.path} to a pattern for {service} in deploy/locations.conf"
