"""Where a request comes from (第3 2)."""

from contextlib import suppress
from ipaddress import IPv6Address, IPv6Network

from fastapi import Request

from shared.audit import Zone
from shared.problems import Problem
from shared.translations.phrases import _


def zone_of(request: Request) -> Zone:
    """The internet's listener adds the header. It can only narrow what is offered, so it is believed from anyone."""
    for name, value in request.scope["headers"]:
        if name == b"x-anpi-zone" and value == b"internet":
            return "internet"
    return "government"


def address_of(request: Request) -> str:
    client: tuple[str, int] | None = request.scope.get("client")
    return client[0][:64] if client else ""


def network_of(request: Request) -> str:
    """What a limit counts by. One IPv6 subscriber has a whole /64."""
    text = address_of(request)
    if ":" in text:
        with suppress(ValueError):
            address = IPv6Address(text)
            return str(address.ipv4_mapped or IPv6Network((int(address), 64), strict=False))
    return text


def not_on_the_internet() -> Problem:
    return Problem(
        403, "wrong_zone", _("This is not offered on the internet line. Use a terminal on the government network.")
    )
