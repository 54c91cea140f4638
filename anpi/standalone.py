"""One service as its own process, on a PostgreSQL and a NATS that someone else runs."""

import os
import ssl
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import msgspec
import uvloop

from anpi.failure import Failure
from anpi.listeners import Ports, open_listeners, refuse_plain_text, urls_of
from anpi.server import serve
from anpi.settings_files import read_settings
from services.registry.accounts.first_accounts import provide_first_administrator
from shared.bodies import FDMA, bodies
from shared.runtime import database
from shared.runtime.database import DATABASE_ERRORS
from shared.runtime.logs import configure_logs, log
from shared.runtime.primary import url_of_the_primary
from shared.runtime.settings import Misconfigured, Settings


@contextmanager
def explain_settings_errors() -> Iterator[None]:
    try:
        yield
    except Misconfigured as error:
        raise Failure(str(error)) from None
    except ssl.SSLCertVerificationError as error:
        raise Failure(
            f"PostgreSQL's certificate is not trusted ({error.verify_message}). "
            "Check the host and sslrootcert in ANPI_DATABASE_URL."
        ) from None
    except DATABASE_ERRORS as error:
        cause = type(getattr(error, "orig", error)).__name__
        raise Failure(
            f"The database cannot be used ({cause}). Check ANPI_DATABASE_URL and the role's rights."
        ) from None


def serve_one(service: str, ports: Ports) -> None:
    configure_logs("info")
    with explain_settings_errors(), ExitStack() as stack:
        settings = Settings.from_variables(os.environ).checked_for(service)
        refuse_plain_text(ports)
        if settings.token_private_key and settings.registry_secret in (None, settings.token_secret):
            log.warning(
                "every service knows the key of the audit trail and of the authenticators",
                cure="Keep the present value in ANPI_REGISTRY_SECRET, and give every service a new ANPI_TOKEN_SECRET.",
            )
        listeners = open_listeners(ports, stack)

        def announce() -> None:
            log.info("serving", service=service, **urls_of(listeners))

        uvloop.run(serve({service: settings}, listeners, announce))


def create_first_administrator(org: str, data: Path | None) -> object:
    async def create() -> object:
        url = read_settings(data, "registry").database_url if data else os.environ.get("ANPI_DATABASE_URL")
        if not url:
            raise Misconfigured("Set ANPI_DATABASE_URL.")
        engine = database.connect(await url_of_the_primary(url), "registry")
        try:
            await database.migrate(engine, "registry")
            if made := await provide_first_administrator(engine, org):
                return msgspec.to_builtins(made)
            name = "FDMA" if org == FDMA else bodies()[org].name
            raise Failure(f"{name} has an administrator already, who can create others with POST /api/v1/accounts.")
        finally:
            await engine.dispose()

    with explain_settings_errors():
        return uvloop.run(create())
