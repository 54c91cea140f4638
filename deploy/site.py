"""The settings and secrets of one installation. They come from the folder's one secret, so they never change."""

import json
from typing import NamedTuple

from anpi.embedded.folder import Folder
from anpi.embedded.postgres import database_url, password_of, roles_sql
from anpi.layout import SERVICES
from anpi.private_files import write_private
from anpi.settings_files import write_settings
from deploy.permissions import permissions
from shared.runtime.settings import Settings

NATS_SITE = "nats-site.conf"


class Addresses(NamedTuple):
    """Each is host:port, but for OpenSearch's URL."""

    postgres: str
    nats: list[str]
    nats_peers: list[str]
    opensearch: str
    opensearch_index: str = "anpi"


def _nats_password(folder: Folder, user: str) -> str:
    return folder.secret_for(f"nats {user}")


def _settings(folder: Folder, addresses: Addresses, service: str) -> Settings:
    return Settings(
        database_url(folder, service, addresses.postgres),
        ",".join(f"nats://{service}:{_nats_password(folder, service)}@{node}" for node in addresses.nats),
        folder.secret_for("tokens"),
        nats_replicas=min(3, len(addresses.nats)),
        opensearch_url=addresses.opensearch if service == "search" else "",
        opensearch_index=addresses.opensearch_index,
        registry_secret=folder.registry_secret_for(service),
    )


def _nats_site(folder: Folder, addresses: Addresses) -> str:
    password = _nats_password(folder, "route")
    variables = {
        "ROUTE_PASSWORD": password,
        "ROUTES": [f"nats-route://route:{password}@{peer}" for peer in addresses.nats_peers],
        "USERS": [
            {"user": name, "password": _nats_password(folder, name), "permissions": permissions(name)}
            for name in SERVICES
        ],
    }
    return "".join(f"{name} = {json.dumps(value, indent=2)}\n" for name, value in variables.items())


def write_site(folder: Folder, addresses: Addresses) -> dict[str, Settings]:
    settings = {service: _settings(folder, addresses, service) for service in SERVICES}
    write_settings(folder.path, settings)
    write_private(folder.path / NATS_SITE, _nats_site(folder, addresses))
    return settings


def write_server_secrets(folder: Folder) -> None:
    """For a PostgreSQL and a Grafana that anpi does not start itself."""
    password = password_of(folder, "postgres")
    write_private(folder.path / "postgres.env", f"POSTGRES_PASSWORD={password}\nPGPASSWORD={password}\n")
    write_private(folder.path / "roles.sql", roles_sql(folder, SERVICES))
    write_private(folder.path / "grafana.env", f"GF_SECURITY_ADMIN_PASSWORD={folder.secret_for('grafana')}\n")
