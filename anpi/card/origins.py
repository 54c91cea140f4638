"""Which pages may ask for a reading. Any other could read a card, or lock it with wrong numbers."""

from urllib.parse import urlsplit

from anpi.failure import Failure
from anpi.terminal import say
from shared.translations.phrases import _

_DEFAULT_PORTS = {"http": 80, "https": 443}
_THIS_MACHINE = ("127.0.0.1", "localhost")


def origins_of(server: str) -> list[str]:
    """As a browser writes them in the Origin header."""
    try:
        url = urlsplit(server)
        host = (url.hostname or "").encode("idna").decode()
        if not host or url.scheme not in _DEFAULT_PORTS:
            raise ValueError(server)
        port = "" if url.port in (None, _DEFAULT_PORTS[url.scheme]) else f":{url.port}"
    except ValueError:
        raise Failure(
            say(_("Give --server the URL that the browser opens, beginning with http:// or https://."))
        ) from None
    if host in _THIS_MACHINE:
        return [f"{url.scheme}://{each}{port}" for each in _THIS_MACHINE]
    if ":" in host:
        host = f"[{host}]"
    return [f"{url.scheme}://{host}{port}"]
