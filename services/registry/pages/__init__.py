from services.registry.pages import accounts, audit, incidents, sessions
from shared.web.pages import Pages

pages = Pages("services.registry", sessions.pages, accounts.pages, incidents.pages, audit.pages)
