"""The settings and secrets of one installation. They come from the folder's one secret, so they never change."""

import json
from typing import NamedTuple
from urllib.parse import quote

from anpi.backup.sites import BACKUP_SETTINGS, RESTORER
from anpi.embedded.folder import Folder
from anpi.embedded.postgres import database_url, password_of, roles_sql
from anpi.embedded.token_keys import with_token_keys
from anpi.layout import SERVICES
from anpi.private_files import write_private
from anpi.settings_files import write_settings
from deploy.permissions import permissions
from shared.messages.questions import DescribeHealth
from shared.runtime.bus import STREAM
from shared.runtime.settings import Settings
from shared.runtime.subjects import inbox, question_subject

NATS_SITE = "nats-site.conf"
_RESTORER_PERMISSIONS = {
    "publish": {"allow": [f"$JS.API.STREAM.DELETE.{STREAM}", question_subject("*", DescribeHealth.topic)]},
    "subscribe": {"allow": [f"{inbox(RESTORER)}.>"]},
}


class Addresses(NamedTuple):
    """Each is host:port, but for OpenSearch's URL."""

    postgres: str
    nats: list[str]
    nats_peers: list[str]
    opensearch: str
    opensearch_index: str = "anpi"
    # The folder in which every machine has ca.pem, and each NATS node its own node.pem and node.key.
    tls: str | None = None

    @property
    def ca(self) -> str | None:
        return f"{self.tls}/ca.pem" if self.tls else None


def _nats_password(folder: Folder, user: str) -> str:
    return folder.secret_for(f"nats {user}")


def _nats_url(folder: Folder, addresses: Addresses, user: str) -> str:
    scheme, options = ("tls", f"?ca={quote(addresses.ca)}") if addresses.ca else ("nats", "")
    return ",".join(f"{scheme}://{user}:{_nats_password(folder, user)}@{node}" for node in addresses.nats) + options


def _opensearch_url(addresses: Addresses) -> str:
    if addresses.ca and addresses.opensearch.startswith("https://") and "?" not in addresses.opensearch:
        return f"{addresses.opensearch}?ca={quote(addresses.ca)}"
    return addresses.opensearch


def _settings(folder: Folder, addresses: Addresses, service: str) -> Settings:
    settings = Settings(
        database_url(folder, service, addresses.postgres, addresses.ca),
        _nats_url(folder, addresses, service),
        folder.token_secret,
        nats_replicas=min(3, len(addresses.nats)),
        opensearch_url=_opensearch_url(addresses) if service == "search" else "",
        opensearch_index=addresses.opensearch_index,
        registry_secret=folder.registry_secret_for(service),
    )
    return with_token_keys(settings, folder, service)


def _nats_site(folder: Folder, addresses: Addresses) -> str:
    password = _nats_password(folder, "route")
    rights = {name: permissions(name) for name in SERVICES} | {RESTORER: _RESTORER_PERMISSIONS}
    users = [{"user": name, "password": _nats_password(folder, name), "permissions": rights[name]} for name in rights]
    routes = [f"nats-route://route:{password}@{peer}" for peer in addresses.nats_peers]
    tls = ""
    if addresses.tls:
        files = {"cert_file": f"{addresses.tls}/node.pem", "key_file": f"{addresses.tls}/node.key"}
        tls = f"tls: {json.dumps(files | {'ca_file': addresses.ca, 'timeout': 10}, ensure_ascii=False)}\n"
    return (
        f"USERS = {json.dumps(users, indent=2)}\n{tls}"
        f"cluster {{\nname: anpi\nlisten: $PEERS\nroutes: {json.dumps(routes, indent=2)}\n"
        f'authorization {{ user: route, password: "{password}", timeout: 30 }}\n{tls}}}\n'
    )


def write_site(folder: Folder, addresses: Addresses) -> dict[str, Settings]:
    settings = {service: _settings(folder, addresses, service) for service in SERVICES}
    write_settings(folder.path, settings)
    write_private(folder.path / NATS_SITE, _nats_site(folder, addresses))
    return settings


def write_server_secrets(folder: Folder, addresses: Addresses) -> None:
    """For a PostgreSQL and a Grafana that anpi does not start itself."""
    password = password_of(folder, "postgres")
    write_private(folder.path / "postgres.env", f"POSTGRES_PASSWORD={password}\nPGPASSWORD={password}\n")
    write_private(
        folder.path / BACKUP_SETTINGS,
        f"ANPI_BACKUP_DATABASE_URL={database_url(folder, 'postgres', addresses.postgres, addresses.ca)}\n"
        f"ANPI_BACKUP_NATS_URL={_nats_url(folder, addresses, RESTORER)}\n"
        f"ANPI_REGISTRY_SECRET={folder.registry_secret_for('registry')}\n",
    )
    write_private(folder.path / "roles.sql", roles_sql(folder, SERVICES))
    write_private(folder.path / "grafana.env", f"GF_SECURITY_ADMIN_PASSWORD={folder.secret_for('grafana')}\n")
