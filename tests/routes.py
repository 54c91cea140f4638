"""Every route that a service declares."""

from anpi.server import routers_of_every_service
from shared.web.routes import routes_of

DECLARED = {
    (route.method, route.path): route for routers in routers_of_every_service().values() for route in routes_of(routers)
}
