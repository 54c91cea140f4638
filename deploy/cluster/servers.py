"""How each server of the cluster is started, from the files in deploy/."""

import json
import os
import re
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, NamedTuple

from anpi.embedded import postgres_as_root as as_root
from anpi.embedded.child import Child, free_port
from anpi.embedded.folder import Folder
from anpi.embedded.nats import nats_program
from anpi.private_files import write_private
from anpi.tls import Identity
from deploy.cluster.programs import OPENSEARCH_VERSION, opensearch_zip, path_of
from shared.runtime.settings import Settings

_DEPLOY = Path(__file__).parent.parent
_SCRATCH_PREFIX = "anpi-cluster-"
# nginx calls from an address of its own, so that the services can trust it without trusting all of 127.0.0.1.
NGINX_ADDRESS = "127.0.0.80"
_PASSED_ON = (
    "ANPI_LOG_LEVEL",
    "ANPI_REQUESTS_AT_ONCE",
    "ANPI_IDLE_MINUTES",
    "ANPI_LOOKUPS_A_MINUTE",
    "ANPI_ANSWER_DAYS",
    "ANPI_USUAL_SEARCHES",
    "ANPI_USUAL_EXPORTS",
    "ANPI_USUAL_PEOPLE",
)


def scratch_folder(folder: Folder, stack: ExitStack) -> Path:
    """For the servers that do not run as root, and so could not reach the data folder. Nothing in it need last."""
    note = folder.path / "scratch"
    with suppress(OSError):
        left = note.readlink()  # By a launcher that was killed.
        if left.name.startswith(_SCRATCH_PREFIX) and left.lstat().st_uid == os.geteuid():
            shutil.rmtree(left)
    note.unlink(missing_ok=True)
    place = "/tmp" if os.geteuid() == 0 else None  # Root's own TMPDIR may be closed to others.
    scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix=_SCRATCH_PREFIX, dir=place)))
    scratch.chmod(0o711)
    note.symlink_to(scratch)
    stack.callback(note.unlink)
    return scratch


def _unprivileged(home: Path, nth: int) -> dict[str, Any]:
    """Each has a user id of its own, apart from PostgreSQL's."""
    if os.geteuid() != 0:
        return {}
    uid = as_root.unused_uid(nth)
    as_root.give_to(uid, home)
    return as_root.as_user(uid)


def nats_node(folder: Folder, name: str, clients: str, peers: str) -> Child:
    shutil.copy(_DEPLOY / "nats.conf", folder.path)
    place = {"NODE": name, "CLIENTS": clients, "PEERS": peers, "MONITOR": f"127.0.0.1:{free_port()}", "STORE": name}
    return Child(name, folder, [nats_program(), "--config", "nats.conf"], folder.path, env=place)


def opensearch(folder: Folder, scratch: Path, port: int) -> Child:
    with zipfile.ZipFile(opensearch_zip()) as archive:
        archive.extractall(scratch)
    home = (scratch / f"opensearch-{OPENSEARCH_VERSION}").rename(scratch / "opensearch")
    home.chmod(0o700)
    (home / "tmp").mkdir()
    for script in (home / "bin").iterdir():
        script.chmod(0o700)
    settings = {
        "discovery.type": "single-node",
        "network.host": "127.0.0.1",
        "http.port": port,
        "transport.port": free_port(),
        "cluster.routing.allocation.disk.threshold_enabled": "false",
    }
    (home / "config/opensearch.yml").write_text("".join(f"{name}: {value}\n" for name, value in settings.items()))
    env = {
        "PATH": os.defpath,
        "OPENSEARCH_JAVA_HOME": str(Path(path_of("java")).resolve().parent.parent),
        "OPENSEARCH_JAVA_OPTS": f"-Xms512m -Xmx512m {os.environ.get('OPENSEARCH_JAVA_OPTS', '')}".strip(),
        "OPENSEARCH_TMPDIR": str(home / "tmp"),
    }
    return Child("opensearch", folder, [str(home / "bin/opensearch")], home, env=env, **_unprivileged(home, 1))


def service(folder: Folder, name: str, kind: str, settings: Settings, port: int) -> Child:
    passed_on = {key: os.environ[key] for key in _PASSED_ON if key in os.environ}
    passed_on["ANPI_TRUSTED_PROXIES"] = NGINX_ADDRESS
    command = [sys.executable, "-P", "-m", "anpi", "serve", kind, "--port", str(port)]
    return Child(name, folder, command, folder.path, env=passed_on | settings.as_variables())


class NginxListener(NamedTuple):
    """One of nginx's two listeners."""

    port: int
    tls: Identity | None

    @property
    def url(self) -> str:
        return f"{'https' if self.tls else 'http'}://127.0.0.1:{self.port}"


def _write_listen(home: Path, name: str, listener: NginxListener) -> None:
    lines = [f"listen 127.0.0.1:{listener.port}{' ssl' if listener.tls else ''} backlog=4096;\n"]
    if listener.tls:  # Copied, since nginx may run as a user who cannot reach them.
        write_private(home / f"{name}.crt", listener.tls.certificate.read_text())
        write_private(home / f"{name}.key", listener.tls.key.read_text())
        lines += [f"ssl_certificate {name}.crt;\n", f"ssl_certificate_key {name}.key;\n"]
    (home / f"{name}.conf").write_text("".join(lines))


def nginx(folder: Folder, scratch: Path, government: NginxListener, internet: NginxListener) -> Child:
    home = scratch / "nginx"
    home.mkdir()
    for name in ("nginx.conf", "locations.conf"):
        shutil.copy(_DEPLOY / name, home)
    _write_listen(home, "listen", government)
    _write_listen(home, "listen-internet", internet)
    (home / "logs.conf").write_text("access_log access.log without_people;\n")
    command = [path_of("nginx"), "-e", "stderr", "-p", str(home), "-c", str(home / "nginx.conf")]
    return Child("nginx", folder, command, home, **_unprivileged(home, 2))


def prometheus(folder: Folder, port: int) -> Child:
    home = folder.path / "prometheus"
    home.mkdir(exist_ok=True)
    shutil.copy(_DEPLOY / "alerts.yml", home)
    config = re.sub(
        "dns_sd_configs: .*", "file_sd_configs: [{files: [targets.json]}]", (_DEPLOY / "prometheus.yml").read_text()
    )
    (home / "prometheus.yml").write_text(config)
    command = [path_of("prometheus"), "--config.file=prometheus.yml", "--storage.tsdb.path=data"]
    return Child("prometheus", folder, [*command, f"--web.listen-address=127.0.0.1:{port}"], home)


def _nginx_upstream(kind: str, ports: list[int]) -> str:
    servers = "".join(f"    server 127.0.0.1:{port} max_fails=3 fail_timeout=1s;\n" for port in ports)
    return f"upstream {kind} {{\n    zone {kind} 128k;\n{servers}    keepalive 64;\n}}\n"


def write_addresses(folder: Folder, scratch: Path, ports: Mapping[str, list[int]]) -> None:
    """Tells nginx and Prometheus where each service's processes are."""
    upstreams = "".join(_nginx_upstream(kind, own) for kind, own in ports.items())
    write_private(scratch / "upstreams.conf", f"proxy_bind {NGINX_ADDRESS};\n{upstreams}")
    (scratch / "upstreams.conf").chmod(0o644)
    (scratch / "upstreams.conf").replace(scratch / "nginx/upstreams.conf")
    targets = []
    for kind, own in ports.items():
        targets.append({"labels": {"job": kind}, "targets": [f"127.0.0.1:{port}" for port in own]})
    write_private(folder.path / "prometheus/targets.json", json.dumps(targets))
