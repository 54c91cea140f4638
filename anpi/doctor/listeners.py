"""The listeners' certificates, and whether anything would cross the network unencrypted."""

import ipaddress
import socket
import stat
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509

from anpi.doctor.findings import Finding, from_failure
from anpi.doctor.machine import nearest_existing
from anpi.doctor.target import Target, Variables
from anpi.failure import Failure
from anpi.listeners import LOOPBACK, trusted_proxies
from anpi.tls import identity

_TIME_TO_RENEW = timedelta(days=30)
_YES = ("1", "true", "t", "yes", "y", "on")


def _check_dates(variable: str, certificate: x509.Certificate) -> Finding:
    now, start, end = datetime.now(UTC), certificate.not_valid_before_utc, certificate.not_valid_after_utc
    if now < start:
        return Finding("tls", "failed", f"{variable} is not valid until {start:%Y-%m-%d}.", "Check the clock.")
    if end - now < _TIME_TO_RENEW:
        cure = "Renew it, and restart anpi."
        if end < now:
            return Finding("tls", "failed", f"{variable} expired on {end:%Y-%m-%d}.", cure)
        return Finding("tls", "warning", f"{variable} expires on {end:%Y-%m-%d}.", cure)
    return Finding("tls", "ok", f"{variable} matches its key, and is valid until {end:%Y-%m-%d}.")


def _is_for_root_alone(file: Path) -> bool:
    status = file.stat()
    by_a_group = status.st_gid != 0 and status.st_mode & stat.S_IRGRP
    return status.st_uid == 0 and not (by_a_group or status.st_mode & stat.S_IROTH)


def _runs_as_another_user(target: Target) -> bool:
    """Root can read any file, but the folder's owner is who will have to."""
    return bool(target.has_own_servers and target.folder and nearest_existing(target.folder).stat().st_uid != 0)


def check_certificates(target: Target) -> Iterator[Finding]:
    for prefix in ("ANPI_TLS", "ANPI_INTERNET_TLS"):
        try:
            found = identity(prefix)
        except Failure as failure:
            yield from_failure("tls", failure)
            continue
        if found:
            for file in filter(_is_for_root_alone, (found.certificate, found.key)):
                if _runs_as_another_user(target):
                    cure = "Let anpi's user read it. For the units: chown root:anpi-tls, and chmod 640."
                    yield Finding("tls", "failed", f"Only root can read {file}.", cure)
            chain = x509.load_pem_x509_certificates(found.certificate.read_bytes())
            yield _check_dates(f"{prefix}_CERTIFICATE", min(chain, key=lambda each: each.not_valid_after_utc))


def _is_loopback(variable: str, host: str) -> bool:
    try:
        found = socket.getaddrinfo(host, None, socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, UnicodeError):
        raise Failure(f"{variable}: {host} is not an address. Give one of this machine's.") from None
    return all(ipaddress.ip_address(address[0]).is_loopback for *_, address in found)


def _check_listener(variables: Variables, variable: str, has_tls: bool) -> Finding:
    host, proxies = variables.get(variable) or LOOPBACK, trusted_proxies()
    place = f"{variable} is {host}"
    if _is_loopback(variable, host):
        return Finding("listening", "ok", f"{place}, which only this machine reaches.")
    if has_tls:
        return Finding("listening", "ok", f"{place}, with TLS.")
    if proxies:
        return Finding("listening", "ok", f"{place}, behind a trusted proxy.")
    if variables.get("ANPI_BEHIND_TLS_PROXY", "").lower() in _YES:
        message = f"{place}, behind a proxy that is not named, so all callers share one rate limit."
        return Finding("listening", "warning", message, "Name its address in ANPI_TRUSTED_PROXIES.")
    cure = "Set ANPI_TLS_CERTIFICATE and ANPI_TLS_KEY, or name your TLS proxy in ANPI_TRUSTED_PROXIES."
    return Finding("listening", "failed", f"{place}, so passwords would cross the network unencrypted.", cure)


def check_listening(target: Target) -> Iterator[Finding]:
    variables = target.variables
    has_tls = bool(variables.get("ANPI_TLS_CERTIFICATE"))
    yield _check_listener(variables, "ANPI_HOST", has_tls)
    if variables.get("ANPI_INTERNET_PORT"):
        has_tls = has_tls or bool(variables.get("ANPI_INTERNET_TLS_CERTIFICATE"))
        yield _check_listener(variables, "ANPI_INTERNET_HOST", has_tls)
