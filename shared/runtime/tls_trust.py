"""Whom a service believes when it calls a server over TLS. A URL names its CA, as PostgreSQL's own URLs do."""

import ssl
from urllib.parse import parse_qs, urlsplit


class Misconfigured(Exception):
    """The message says what to set, and holds nothing secret."""


def ssl_context_for(variable: str, ca: str | None) -> ssl.SSLContext:
    """Trusts only the given CA, or else the system's. The server's name is checked too."""
    try:
        context = ssl.create_default_context(cafile=ca)
    except (OSError, ValueError) as error:
        cause = "it holds no certificate" if isinstance(error, ssl.SSLError) else getattr(error, "strerror", "bad path")
        raise Misconfigured(f"{variable}: cannot use {ca} as a CA ({cause}). Name a PEM file.") from None
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    return context


def _scheme_and_options(variable: str, url: str) -> tuple[str, dict[str, list[str]]]:
    try:
        parts = urlsplit(url)
    except ValueError:
        raise Misconfigured(f"{variable} is not a URL. Percent-encode any symbols in its password.") from None
    return parts.scheme, parse_qs(parts.query, keep_blank_values=True)


def check_urls(variable: str, urls: str, secure_scheme: str) -> tuple[list[str], ssl.SSLContext | None]:
    """Returns the nodes and their TLS context. `?ca=FILE` after any node applies to them all."""
    nodes = [url.strip() for url in urls.split(",")]
    schemes, options = zip(*(_scheme_and_options(variable, node) for node in nodes), strict=True)
    cas = {ca for each in options for ca in each.get("ca", ())}
    if len(cas) > 1 or "" in cas or any(each.keys() - {"ca"} for each in options):
        raise Misconfigured(f"{variable} takes one option, ?ca=FILE, and the same file for every node.")
    if not cas and secure_scheme not in schemes:
        return nodes, None
    if set(schemes) != {secure_scheme}:
        raise Misconfigured(f"{variable} would leave a node unencrypted. Begin every URL with {secure_scheme}://.")
    return [node.partition("?")[0] for node in nodes], ssl_context_for(variable, cas.pop() if cas else None)


def check_database_url(variable: str, url: str) -> None:
    """asyncpg does the work. Unless told to verify, it would fall back to plain text in silence."""
    scheme, options = _scheme_and_options(variable, url)
    if scheme not in ("postgresql", "postgres"):
        raise Misconfigured(f"{variable} must begin with postgresql://.")
    if "sslrootcert" in options:
        ssl_context_for(variable, options["sslrootcert"][-1])
        if options.get("sslmode", [""])[-1] not in ("verify-full", "verify-ca"):
            raise Misconfigured(f"{variable} names a CA but does not check the server. Add sslmode=verify-full.")
    elif options.get("sslmode", [""])[-1] in ("verify-full", "verify-ca"):
        raise Misconfigured(f"{variable} asks to check the server but names no CA. Add sslrootcert=FILE.")
