from services.registry.api import accounts, audit, incidents, sessions
from shared.web.routes import Api

api = Api(sessions.api, accounts.api, incidents.api, audit.api)
