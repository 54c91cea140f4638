"""What a service needs to be told in order to run. Each setting is the variable ANPI_ and its name in capitals."""

from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from typing import Annotated

import msgspec
from msgspec import Meta, Struct
from nacl.signing import SigningKey

from shared.runtime.tls_trust import Misconfigured, check_database_url, check_urls

__all__ = ["Misconfigured", "Settings", "public_key_of"]

_Key = Annotated[str, Meta(pattern=r"^[0-9a-f]{64}$(?!\n)")]


def public_key_of(private_key: str) -> str:
    return bytes(SigningKey(bytes.fromhex(private_key)).verify_key).hex()


class Settings(Struct, frozen=True, omit_defaults=True):
    database_url: str
    nats_url: str
    token_secret: Annotated[str, Meta(min_length=32)]
    nats_replicas: Annotated[int, Meta(ge=1, le=5)] = 1
    opensearch_url: str = ""
    opensearch_index: Annotated[str, Meta(pattern=r"^[a-z0-9_]{1,100}$")] = "anpi"
    # Whether OpenSearch answers a staff search for a whole name or birth date too.
    opensearch_exact: bool = True
    requests_at_once: Annotated[int, Meta(ge=1)] = 1000
    # Seals the audit trail and the TOTP keys. Only the registry is given it.
    registry_secret: Annotated[str, Meta(min_length=32)] | None = None
    idle_minutes: Annotated[float, Meta(gt=0, le=720)] = 30
    lookups_a_minute: Annotated[int, Meta(ge=1)] = 1200
    tips_a_minute: Annotated[int, Meta(ge=1)] = 10
    answer_days: Annotated[int, Meta(ge=1, le=36500)] = 365
    # What one account may do in an hour before an alert is raised.
    usual_searches: Annotated[int, Meta(ge=1)] = 300
    usual_exports: Annotated[int, Meta(ge=1)] = 60
    usual_people: Annotated[int, Meta(ge=1)] = 20_000
    telegram_folder: str = ""
    # An Ed25519 pair. With the public key set, `token_secret` no longer makes a session. Only the registry signs.
    token_public_key: _Key | None = None
    token_private_key: _Key | None = None
    # Until then it still does, so that the sessions from before the pair can run out.
    token_secret_until: Annotated[datetime, Meta(tz=True)] | None = None

    @classmethod
    def from_variables(cls, variables: Mapping[str, str]) -> "Settings":
        fields = {f"ANPI_{field.name.upper()}": field for field in msgspec.structs.fields(cls)}
        if missing := [name for name, field in fields.items() if field.required and not variables.get(name)]:
            raise Misconfigured(f"Set {', '.join(missing)}.")
        values = {}
        for name, field in fields.items():
            try:
                if variables.get(name):
                    values[field.name] = msgspec.convert(variables[name], field.type, strict=False)
            except msgspec.ValidationError as error:
                raise Misconfigured(f"{name}: {error}.") from None
        return cls(**values)

    def checked(self) -> "Settings":
        """Call this only on the machine that uses the settings, since a CA's path means nothing on another."""
        check_database_url("ANPI_DATABASE_URL", self.database_url)
        check_urls("ANPI_NATS_URL", self.nats_url, "tls")
        check_urls("ANPI_OPENSEARCH_URL", self.opensearch_url, "https")
        if self.token_private_key and public_key_of(self.token_private_key) != self.token_public_key:
            raise Misconfigured(
                "ANPI_TOKEN_PUBLIC_KEY does not belong to ANPI_TOKEN_PRIVATE_KEY. `anpi token-keys` prints a pair."
            )
        return self

    def checked_for(self, service: str) -> "Settings":
        if service != "registry" and self.token_private_key:
            raise Misconfigured(f"ANPI_TOKEN_PRIVATE_KEY is for the registry alone. Take it away from {service}.")
        if service == "registry" and not self.token_private_key and not self.believes_the_token_secret():
            raise Misconfigured(
                "Nobody could sign in. Give the registry ANPI_TOKEN_PRIVATE_KEY, or a later ANPI_TOKEN_SECRET_UNTIL."
            )
        return self.checked()

    def believes_the_token_secret(self, longer: timedelta = timedelta()) -> bool:
        """Whether something that any service could have signed is taken as proof of an ID."""
        if not self.token_public_key:
            return True
        return self.token_secret_until is not None and datetime.now(UTC) - longer < self.token_secret_until

    def as_variables(self) -> dict[str, str]:
        return {f"ANPI_{name.upper()}": str(value) for name, value in msgspec.to_builtins(self).items()}
