"""Whether the services would accept their settings, and what signs their tokens."""

from collections.abc import Iterator
from datetime import UTC, datetime

from anpi.doctor.findings import Finding, from_failure
from anpi.doctor.target import Target, Variables
from shared.runtime.settings import Misconfigured, Settings

# `anpi up` provides these itself.
_OF_THE_LAUNCHER = Settings("postgresql://", "nats://", "0" * 32).as_variables()


def check_settings(target: Target) -> Iterator[Finding]:
    every = {"registry": {**target.variables, **_OF_THE_LAUNCHER}} if target.has_own_servers else target.services
    faults = []
    for service, variables in every.items():
        try:
            Settings.from_variables(variables).checked_for(service)
        except Misconfigured as error:
            finding = from_failure("settings", error)
            faults.append(finding._replace(cure=finding.cure or "docs/running.md describes each variable."))
    yield from dict.fromkeys(faults) or [Finding("settings", "ok", "The services would accept their variables.")]


def _takes_the_shared_secret(variables: Variables) -> bool:
    if not variables.get("ANPI_TOKEN_PUBLIC_KEY"):
        return True
    try:
        return datetime.fromisoformat(variables.get("ANPI_TOKEN_SECRET_UNTIL", "")).astimezone(UTC) > datetime.now(UTC)
    except (ValueError, OverflowError):
        return False


def check_tokens(target: Target) -> Iterator[Finding]:
    if sharing := [name for name, variables in target.services.items() if _takes_the_shared_secret(variables)]:
        message = f"Any service could sign a token that these would take: {', '.join(sharing)}."
        cure = "Give each ANPI_TOKEN_PUBLIC_KEY, and let ANPI_TOKEN_SECRET_UNTIL pass. See docs/security.md."
        yield Finding("tokens", "warning", message, cure)
    elif target.services:
        yield Finding("tokens", "ok", "Tokens are verified with the registry's public key.")
