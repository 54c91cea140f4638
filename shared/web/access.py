"""Who may call a route. Every route has one `Access` among its dependencies."""

from collections.abc import Awaitable, Callable
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from fastapi import Request
from msgspec.structs import replace

from shared.audit import Kind, audit_context
from shared.incidents import Incident
from shared.problems import Problem, closed, forbidden, not_found
from shared.roles import ADMINISTERING, ENTERING, ROLE_ON_THE_INTERNET, Account, Role
from shared.runtime.replicas import Incidents
from shared.runtime.service import Service
from shared.translations.phrases import Bilingual, _
from shared.web import second_factor
from shared.web.labels import Labels
from shared.web.tokens import SessionEnded, read_token
from shared.web.validation import read_id
from shared.web.zones import not_on_the_internet, zone_of

ANYONE: Literal["anyone"] = "anyone"
_KINDS_THAT_ONLY_READ = ("search", "view", "export", "answer")


@dataclass(frozen=True, eq=False)
class Access:
    """A dependency that checks the zone, the session and the role, and then finds the incident of the path.

    By default a staff route is audited, is not offered on the internet, and changes nothing in a closed incident.
    """

    roles: frozenset[Role] | Literal["anyone"]
    _: KW_ONLY
    # The kind of note in the audit trail. "by method" means "view" for a GET and "change" for the rest.
    audit: Kind | Literal["by method"] | None = "by method"
    internet: bool = False
    with_initial_password: bool = False
    # A session that owes a second factor may call it. It may also call whatever an initial password may.
    without_second_factor: bool = False
    after_erasure: bool = False
    # The administrator of a body that could adopt the incident gets through too, though that body cannot see it.
    from_above: bool = False
    # Whether a public route is offered for an incident that has no public pages.
    also_public_if: Callable[[Service, str], Awaitable[bool]] | None = None
    # The request may carry a restriction. The endpoint itself refuses whatever else a closed incident must not take.
    when_closed: bool = False
    # In bytes. An endpoint that reads an upload sets its own limit.
    body_limit: int = 64 * 1024
    # How many requests to this route are handled at the same time, so that a costly one cannot crowd out the others.
    at_once: int | None = None

    async def __call__(self, request: Request) -> None:
        service: Service = request.state.service
        if self.roles != ANYONE:
            self._check_staff(request, service)
        elif not self.internet and zone_of(request) == "internet":
            raise not_on_the_internet()
        if "incident" in request.path_params:
            incident = await service.part(Incidents).find(request.path_params["incident"])
            if incident is None or not await self._may_see(request, incident):
                raise no_such_incident()
            request.state.incident = incident
            audit_context().incident = incident.id
        if "entry" in request.path_params:
            audit_context().add(read_id(request.path_params["entry"]))  # Even if the body is then rejected.

    async def _may_see(self, request: Request, incident: Incident) -> bool:
        if self.roles == ANYONE:
            if incident.is_public or self.also_public_if is None:
                return incident.is_public
            return await self.also_public_if(request.state.service, incident.id)
        caller: Account = request.state.caller
        if incident.is_seen_by(caller.org):
            return True
        return self.from_above and caller.role in ADMINISTERING and incident.may_be_adopted_by(caller.org)

    def audit_kind(self, method: str) -> Kind | None:
        if self.audit != "by method":
            return self.audit
        if self.roles == ANYONE:
            return None
        return "view" if method == "GET" else "change"

    def check_incident_state(self, service: Service, method: str, incident: str) -> None:
        """Refuses an erased incident, and a change to a closed one."""
        state = service.registry_state.state_of(incident)
        if state == "open" or self.after_erasure:
            return
        if state == "erased":
            raise Problem(410, "erased", _("This incident's records have been erased."))
        only_reads = method == "GET" or self.audit_kind(method) in _KINDS_THAT_ONLY_READ or self.roles == ANYONE
        if not only_reads and not self.when_closed:
            raise closed()

    def _check_staff(self, request: Request, service: Service) -> None:
        state, audit = request.state, audit_context()
        try:
            claims = read_token(state.token, service.settings, service.registry_state)
        except SessionEnded as ended:
            audit.caller = ended.account
            raise
        audit.caller = caller = claims.account
        on_the_internet = zone_of(request) == "internet"
        if on_the_internet and caller.role in ENTERING:
            caller = replace(caller, role=ROLE_ON_THE_INTERNET)
        state.claims, state.caller = claims, caller
        if on_the_internet and (claims.government_only or not self.internet):
            raise not_on_the_internet()
        if caller.role not in self.roles:
            raise _only_for(sorted(self.roles))
        if claims.initial_password and not self.with_initial_password:
            raise Problem(
                403,
                "initial_password",
                _(
                    "The password is still the initial one. "
                    "Change it first (`anpi password`, or PUT /account/password)."
                ),
            )
        if second_factor.is_owed(service.registry_state, claims):
            state.owes_second_factor = True
            if not (self.with_initial_password or self.without_second_factor):
                raise second_factor.SecondFactorRequired


def _only_for(roles: list[str]) -> Problem:
    in_japanese = "、".join(f"{Labels('ja').value('role', role)}（{role}）" for role in roles)
    named = Bilingual(in_japanese, ", ".join(roles))
    return forbidden(_("This is for these roles only: {names}.", names=named))


def no_such_incident() -> Problem:
    """Also for an incident that the caller may not know of."""
    return not_found(_("There is no such incident. Check its id."))
