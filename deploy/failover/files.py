"""The configuration of Patroni and etcd for each of the database's machines. JSON is YAML too."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from anpi.embedded.folder import Folder
from anpi.embedded.postgres import SETTINGS, password_of
from anpi.private_files import write_private
from deploy.failover.certificates import pems_for

SCOPE = "anpi"
_CA, _CERTIFICATE, _KEY = "failover-ca.pem", "failover.pem", "failover.key"
# Patroni keeps these in etcd, where `patronictl edit-config` changes them.
_SHARED_SETTINGS = {
    # Seconds until a silent primary is given up. Patroni allows no fewer.
    "ttl": 20,
    "loop_wait": 1,
    "retry_timeout": 9,
    # Each commit waits for one named standby, and only that one is promoted. A quorum of standbys would let a
    # primary that has lost its Patroni go on committing with the other.
    "synchronous_mode": True,
    # With no standby, nothing commits.
    "synchronous_mode_strict": True,
    # A primary that crashes is replaced at once, and not waited for.
    "primary_start_timeout": 0,
    # While etcd is down, the primary stays so long as it reaches both standbys.
    "failsafe_mode": True,
    # Each process of a service has one more connection than with a single server.
    "postgresql": {"use_pg_rewind": True, "parameters": {"max_connections": 500}},
}
_REPLICATION_SETTINGS = {
    # Commits wait this long for a synchronous standby that has gone silent, before the other takes its place.
    "wal_sender_timeout": "8s",
    "wal_receiver_timeout": "8s",
    "wal_retrieve_retry_interval": "500ms",
    # A standby that is away cannot fill the primary's disk.
    "max_slot_wal_keep_size": "8GB",
}


class Node(NamedTuple):
    """One machine, with PostgreSQL, its Patroni and a member of etcd."""

    name: str
    host: str
    postgres_port: int = 5432
    patroni_port: int = 8008
    etcd_port: int = 2379
    etcd_peer_port: int = 2380


class Paths(NamedTuple):
    """As that machine sees them."""

    files: str = "/etc/anpi"
    postgres_home: str = "/var/lib/anpi-postgres"
    etcd_data: str = "/var/lib/anpi-etcd"
    # Where ca.pem, node.pem and node.key are, if PostgreSQL is to speak TLS.
    tls: str | None = None
    listen: str = "0.0.0.0"


def _etcd(node: Node, nodes: list[Node], paths: Paths) -> dict[str, Any]:
    tls = {
        "trusted-ca-file": f"{paths.files}/{_CA}",
        "cert-file": f"{paths.files}/{_CERTIFICATE}",
        "key-file": f"{paths.files}/{_KEY}",
        "client-cert-auth": True,
    }
    return {
        "name": node.name,
        "data-dir": paths.etcd_data,
        "listen-client-urls": f"https://{paths.listen}:{node.etcd_port}",
        "advertise-client-urls": f"https://{node.host}:{node.etcd_port}",
        "listen-peer-urls": f"https://{paths.listen}:{node.etcd_peer_port}",
        "initial-advertise-peer-urls": f"https://{node.host}:{node.etcd_peer_port}",
        "initial-cluster": ",".join(f"{each.name}=https://{each.host}:{each.etcd_peer_port}" for each in nodes),
        "initial-cluster-token": SCOPE,
        "client-transport-security": tls,
        "peer-transport-security": tls,
        # Patroni speaks to etcd through it.
        "enable-grpc-gateway": True,
        # An election renews every lease, and so delays a failover. A busy moment must not start one.
        "heartbeat-interval": 250,
        "election-timeout": 2500,
        "pre-vote": True,
        "auto-compaction-mode": "periodic",
        "auto-compaction-retention": "1h",
        "logger": "zap",
        "log-level": "warn",
    }


def _postgresql(folder: Folder, node: Node, paths: Paths, own_settings: dict[str, str]) -> dict[str, Any]:
    superuser = {"username": "postgres", "password": password_of(folder, "postgres"), "sslmode": "disable"}
    settings = SETTINGS | _REPLICATION_SETTINGS | {"unix_socket_directories": ""} | own_settings
    del settings["max_connections"]
    connection = "host"
    if paths.tls:
        superuser |= {"sslmode": "verify-ca", "sslrootcert": f"{paths.tls}/ca.pem"}
        settings |= {"ssl": "on", "ssl_cert_file": f"{paths.tls}/node.pem", "ssl_key_file": f"{paths.tls}/node.key"}
        connection = "hostssl"
    return {
        "listen": f"{paths.listen}:{node.postgres_port}",
        "connect_address": f"{node.host}:{node.postgres_port}",
        "data_dir": f"{paths.postgres_home}/data",
        "pgpass": f"{paths.postgres_home}/pgpass",
        "authentication": {"superuser": superuser, "replication": superuser},
        "parameters": settings,
        "pg_hba": [f"{connection} all all all scram-sha-256", f"{connection} replication postgres all scram-sha-256"],
        "basebackup": {"checkpoint": "fast"},
        # A former primary that cannot be rewound copies the new one. What it alone had was never acknowledged.
        "remove_data_directory_on_rewind_failure": True,
        "remove_data_directory_on_diverged_timelines": True,
    }


def _patroni(folder: Folder, node: Node, nodes: list[Node], paths: Paths, settings: dict[str, str]) -> dict[str, Any]:
    ca, certificate, key = (f"{paths.files}/{name}" for name in (_CA, _CERTIFICATE, _KEY))
    config = {
        "scope": SCOPE,
        "name": node.name,
        "log": {"traceback_level": "DEBUG", "deduplicate_heartbeat_logs": True},
        "restapi": {
            "listen": f"{paths.listen}:{node.patroni_port}",
            "connect_address": f"{node.host}:{node.patroni_port}",
            "cafile": ca,
            "certfile": certificate,
            "keyfile": key,
            "verify_client": "required",
        },
        "ctl": {"cacert": ca, "certfile": certificate, "keyfile": key},
        "etcd3": {
            "hosts": [f"{each.host}:{each.etcd_port}" for each in nodes],
            "protocol": "https",
            "cacert": ca,
            "cert": certificate,
            "key": key,
        },
        # It would restart the machine, and nothing here rests on it.
        "watchdog": {"mode": "off"},
        "postgresql": _postgresql(folder, node, paths, settings),
    }
    # Only the first may make a database, so that no empty node gets ahead of one that brings its data.
    if node == nodes[0]:
        config["bootstrap"] = {"dcs": _SHARED_SETTINGS, "initdb": [{"encoding": "UTF8"}, "no-locale", "data-checksums"]}
    return config


def write_node(
    folder: Folder, node: Node, nodes: list[Node], paths: Paths, out: Path, settings: dict[str, str]
) -> None:
    """`settings` are PostgreSQL's, beyond those that every installation has."""
    out.mkdir(parents=True, exist_ok=True)
    pems = pems_for(folder, node.host)
    write_private(out / _CA, pems.ca)
    write_private(out / _CERTIFICATE, pems.certificate)
    write_private(out / _KEY, pems.key)
    for name, config in (
        ("etcd.yml", _etcd(node, nodes, paths)),
        ("patroni.yml", _patroni(folder, node, nodes, paths, settings)),
    ):
        write_private(out / name, json.dumps(config, indent=2, ensure_ascii=False) + "\n")


def write_machines(folder: Folder, addresses: list[str], tls: str | None, buffers: str) -> None:
    """A folder under `failover/` for each host:port."""
    nodes = []
    for address in addresses:
        host, _, port = address.partition(":")
        nodes.append(Node(host, host, int(port or Node._field_defaults["postgres_port"])))
    for node in nodes:
        out = folder.path / "failover" / node.host
        write_node(folder, node, nodes, Paths(tls=tls), out, {"shared_buffers": buffers})
