"""Names that the launcher and the client commands both use."""

from pathlib import Path

# `anpi up` starts them in this order. Search opens only once it has heard from all that send restrictions.
SERVICES = ("registry", "intake", "consolidation", "reporting", "missing", "search", "inquiry", "situation", "shelters")
DEFAULT_PORT = 8080
DEFAULT_DATA = Path("anpi-data")

# In the data folder.
DEMO_ACCOUNTS = "demo-accounts.json"
FIRST_ACCOUNT = "first-account.json"
SERVER_ADDRESS = "server.json"
TELEGRAMS = "telegrams"
