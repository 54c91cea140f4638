"""Where a request comes from (第3 2)."""

from contextlib import suppress
from ipaddress import IPv6Address, IPv6Network

from fastapi import Request

from shared.audit import Zone
from shared.problems import Problem
from shared.translations.phrases import _


def zone_of(request: Request) -> Zone:
    """The internet's listener adds the header. It can only narrow what is offered, so it is believed from anyone."""
    return "internet" if "internet" in request.headers.getlist("x-anpi-zone") else "government"


def address_of(request: Request) -> str:
    return request.client.host[:64] if request.client else ""


def network_of(request: Request) -> str:
    """What a limit counts by. One IPv6 subscriber has a whole /64."""
    if ":" not in address_of(request):
        return address_of(request)
    with suppress(ValueError):
        address = IPv6Address(address_of(request))
        return str(address.ipv4_mapped or IPv6Network((int(address), 64), strict=False))
    return address_of(request)


def not_on_the_internet() -> Problem:
    return Problem(
        403, "wrong_zone", _("This is not offered on the internet line. Use a terminal on the government network.")
    )
