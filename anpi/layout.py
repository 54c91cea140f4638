"""Names that the launcher and the client commands both use."""

from pathlib import Path

SERVICES = ("registry", "intake", "consolidation", "reporting", "search", "inquiry", "situation", "missing")
DEFAULT_PORT = 8080
DEFAULT_DATA = Path("anpi-data")

# In the data folder.
DEMO_ACCOUNTS = "demo-accounts.json"
FIRST_ACCOUNT = "first-account.json"
SERVER_ADDRESS = "server.json"
TELEGRAMS = "telegrams"
