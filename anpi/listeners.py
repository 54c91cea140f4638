"""Where a process listens: on the government network, and perhaps on the internet too."""

import ipaddress
import os
import socket
import ssl
from contextlib import ExitStack
from typing import NamedTuple

from anpi.failure import Failure
from anpi.tls import identity, server_context
from shared.runtime.logs import log

LOOPBACK = "127.0.0.1"


class Ports(NamedTuple):
    host: str
    port: int
    internet_host: str | None = None
    internet_port: int | None = None
    # The operator's word that a proxy encrypts what comes to a listener that has no TLS of its own.
    behind_tls_proxy: bool = False


class Listener(NamedTuple):
    socket: socket.socket
    tls: ssl.SSLContext | None
    proxies: list[str]
    internet: bool

    @property
    def url(self) -> str:
        host, port, *_ = self.socket.getsockname()
        host = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host)
        if ":" in host:
            host = f"[{host}]"
        scheme = "https" if self.tls else "http"
        return f"{scheme}://{host}:{port}"


def bind(host: str, port: int, option: str = "--port") -> socket.socket:
    """Takes the port before anything else starts. Callers are turned away until the services are ready."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except OSError as error:
        listener.close()
        raise Failure(f"Cannot listen on {host}:{port} ({error.strerror}). Choose another with {option}.") from None
    return listener


def trusted_proxies() -> list[str]:
    """uvicorn would take a mistyped address in silence, and `*` for everyone."""
    named = [each.strip() for each in os.environ.get("ANPI_TRUSTED_PROXIES", "").split(",") if each.strip()]
    try:
        networks = [ipaddress.ip_network(each) for each in named]
    except ValueError as error:
        raise Failure(
            f"ANPI_TRUSTED_PROXIES: {error}. Give addresses or networks, as in 10.0.0.5,10.1.0.0/24."
        ) from None
    if any(network.prefixlen == 0 for network in networks):
        raise Failure("ANPI_TRUSTED_PROXIES would let every caller choose their own address. Name only your proxies.")
    return [str(network) for network in networks]


def _is_loopback(host: str, option: str) -> bool:
    """As `bind` reads it, to which an empty host is every address."""
    try:
        found = socket.getaddrinfo(host or "0.0.0.0", None, socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, UnicodeError):
        raise Failure(f"Cannot listen on {host}, which is not an address. Choose another with {option}.") from None
    return all(ipaddress.ip_address(address[0]).is_loopback for *_, address in found)


def refuse_plain_text(ports: Ports) -> None:
    """Call this before anything starts. Naming a trusted proxy also says that it provides TLS."""
    if trusted_proxies() or identity("ANPI_TLS"):
        return
    without_tls = {"--host": ports.host}
    if ports.internet_port is not None and not identity("ANPI_INTERNET_TLS"):
        without_tls["--internet-host"] = ports.internet_host or LOOPBACK
    for option, host in without_tls.items():
        if _is_loopback(host, option):
            continue
        if not ports.behind_tls_proxy:
            raise Failure(
                f"With {option} {host}, passwords and people's details would cross the network unencrypted. "
                "Set ANPI_TLS_CERTIFICATE and ANPI_TLS_KEY. If a proxy in front provides TLS, name its address in "
                "ANPI_TRUSTED_PROXIES, or pass --behind-tls-proxy (ANPI_BEHIND_TLS_PROXY=true)."
            )
        log.warning(
            "all callers will share the proxy's rate limit, and cookies will not be marked Secure",
            address=host,
            cure="Name the proxy's address in ANPI_TRUSTED_PROXIES.",
        )


def open_listeners(ports: Ports, stack: ExitStack) -> list[Listener]:
    """The government network's comes first."""
    if ports.internet_host and ports.internet_port is None:
        raise Failure("--internet-host needs --internet-port too.")
    hosts = {ports.host, ports.internet_host or LOOPBACK}
    if ports.port and ports.port == ports.internet_port and (len(hosts) == 1 or hosts & {"0.0.0.0", "::", ""}):
        raise Failure(f"Both listeners would be on port {ports.port}. Choose another with --internet-port.")
    proxies = trusted_proxies()
    tls = server_context("ANPI_TLS")
    listeners = [Listener(stack.enter_context(bind(ports.host, ports.port)), tls, proxies, internet=False)]
    if ports.internet_port is not None:
        own_tls = server_context("ANPI_INTERNET_TLS") or tls
        bound = stack.enter_context(bind(ports.internet_host or LOOPBACK, ports.internet_port, "--internet-port"))
        listeners.append(Listener(bound, own_tls, proxies, internet=True))
    return listeners


def urls_of(listeners: list[Listener]) -> dict[str, str]:
    return {"internet_url" if listener.internet else "url": listener.url for listener in listeners}
