"""What stands between a request and its route: the zone, the session, the role, and the state of the incident."""

from typing import TYPE_CHECKING

from starlette.requests import Request

from shared.audit import noting
from shared.problems import Problem, closed, forbidden
from shared.roles import ENTERING, Account
from shared.runtime.service import Service
from shared.web.labels import Labels
from shared.web.tokens import Ended, read_token
from shared.web.zones import not_on_the_internet, zone_of

if TYPE_CHECKING:
    from shared.web.routes import Route

_READING = ("search", "view", "export", "answer")


def admit(service: Service, request: Request, route: "Route", token: str, given: dict[str, object]) -> None:
    """Adds `zone`, and for staff `claims` and `caller`. On the internet, whoever enters is only an input clerk."""
    given["zone"] = zone = zone_of(request)
    if route.roles == "anyone":
        if zone == "internet" and not route.internet:
            raise not_on_the_internet()
        return
    try:
        given["claims"] = claims = read_token(token, service.settings.token_secret, service.rulings)
    except Ended as ended:
        noting().caller = ended.account
        raise
    noting().caller = caller = claims.account
    if zone == "internet" and caller.role in ENTERING:
        caller = Account(caller.user, caller.org, "input")
    given["caller"] = caller
    if zone == "internet" and (claims.government_only or not route.internet):
        raise not_on_the_internet()
    if caller.role not in route.roles:
        named = "、".join(f"{Labels('ja').value('role', role)}（{role}）" for role in sorted(route.roles))
        raise forbidden(
            f"この操作ができる権限は、{named}です。", f"This is for these roles only: {', '.join(sorted(route.roles))}."
        )
    if claims.initial_password and not route.with_initial_password:
        raise Problem(
            403,
            "initial_password",
            "初期パスワードのままです。先にパスワードを変更してください（anpi password、PUT /account/password）。",
            "The password is still the initial one. Change it first (`anpi password`, or PUT /account/password).",
        )


def check_state(service: Service, route: "Route", incident: str) -> None:
    state = service.rulings.state_of(incident)
    if state == "open" or route.after_erasure:
        return
    if state == "erased":
        raise Problem(
            410, "erased", "この事案の安否情報は消去されました。", "This incident's records have been erased."
        )
    if route.method != "GET" and route.audit not in _READING and route.roles != "anyone" and not route.when_closed:
        raise closed()
