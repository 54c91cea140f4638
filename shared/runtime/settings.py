"""What a service needs to be told in order to run. Each setting is the variable ANPI_ and its name in capitals."""

from collections.abc import Mapping
from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from shared.runtime.tls_trust import Misconfigured, check_database_url, check_urls

__all__ = ["Misconfigured", "Settings"]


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
        return self

    def as_variables(self) -> dict[str, str]:
        return {f"ANPI_{name.upper()}": str(value) for name, value in msgspec.to_builtins(self).items()}
