"""Commands that run anpi. They import the servers only when called, so that the other commands start quickly."""

import secrets
from pathlib import Path
from typing import Annotated

import typer

from anpi.failure import Failure
from anpi.layout import DEFAULT_DATA, DEFAULT_PORT, SERVICES
from anpi.terminal import print_json
from shared.bodies import FDMA, RED_CROSS, bodies

commands = typer.Typer()


def _known_service(name: str) -> str:
    if name not in SERVICES:
        raise Failure(f"There is no service {name}. Choose one of: {', '.join(SERVICES)}.")
    return name


def _known_government(code: str | None) -> str | None:
    if code is not None and (code not in bodies() or code == RED_CROSS):
        raise Failure(f"No government has the code {code}. Give the six-digit local government code, or fdma.")
    return code


ServiceName = Annotated[str, typer.Argument(help=", ".join(SERVICES), callback=_known_service)]
Host = Annotated[str, typer.Option(envvar="ANPI_HOST", help="The address to listen on.")]
Port = Annotated[int, typer.Option(envvar="ANPI_PORT", min=0, max=65535, help="0 takes any free port.")]
InternetHost = Annotated[
    str | None, typer.Option(envvar="ANPI_INTERNET_HOST", help="The internet listener's address; loopback by default.")
]
InternetPort = Annotated[
    int | None,
    typer.Option(
        envvar="ANPI_INTERNET_PORT", min=0, max=65535, help="A second listener: only sign-in, entry and public pages."
    ),
]
BehindTlsProxy = Annotated[
    bool,
    typer.Option(
        "--behind-tls-proxy",
        envvar="ANPI_BEHIND_TLS_PROXY",
        help="A proxy in front provides TLS, so anpi may listen beyond loopback without it.",
    ),
]


@commands.command()
def up(
    data: Annotated[
        Path, typer.Option(envvar="ANPI_DATA", readable=False, help="Where everything is stored.")
    ] = DEFAULT_DATA,
    port: Port = DEFAULT_PORT,
    host: Host = "127.0.0.1",
    internet_port: InternetPort = None,
    internet_host: InternetHost = None,
    behind_tls_proxy: BehindTlsProxy = False,
    demo: Annotated[bool, typer.Option("--demo", help="Add a drill with invented people, and accounts.")] = False,
    first_admin: Annotated[
        str | None,
        typer.Option(
            envvar="ANPI_FIRST_ADMIN",
            metavar="BODY",
            callback=_known_government,
            help="Create this body's first administrator, if it has none. A new installation otherwise gets FDMA's.",
        ),
    ] = None,
) -> None:
    """Run everything, with its own PostgreSQL and NATS."""
    from anpi.backup.one_machine import backups_of
    from anpi.embedded.launcher import launch
    from anpi.listeners import Ports

    if demo and first_admin:
        raise Failure("--demo brings its own administrators. Leave out either --demo or --first-admin.")
    launch(data, Ports(host, port, internet_host, internet_port, behind_tls_proxy), demo, backups_of(data), first_admin)


@commands.command()
def serve(
    service: ServiceName,
    port: Port = DEFAULT_PORT,
    host: Host = "127.0.0.1",
    internet_port: InternetPort = None,
    internet_host: InternetHost = None,
    behind_tls_proxy: BehindTlsProxy = False,
) -> None:
    """Run one service, configured by ANPI_DATABASE_URL, ANPI_NATS_URL and ANPI_TOKEN_SECRET."""
    from anpi.listeners import Ports
    from anpi.standalone import serve_one

    serve_one(service, Ports(host, port, internet_host, internet_port, behind_tls_proxy))


@commands.command()
def first_admin(
    org: Annotated[
        str,
        typer.Option("--org", "--first-admin", metavar="BODY", callback=_known_government, help="The body's code."),
    ] = FDMA,
    data: Annotated[Path | None, typer.Option(help="A running anpi's folder, in place of ANPI_DATABASE_URL.")] = None,
) -> None:
    """Create a body's first administrator in the registry that ANPI_DATABASE_URL names, and print the password."""
    from anpi.standalone import create_first_administrator

    print_json(create_first_administrator(org, data))


@commands.command()
def token_keys() -> None:
    """Print a new pair of keys for tokens, if you set the variables by hand. Only the registry gets the private one."""
    from shared.runtime.settings import public_key_of

    private_key = secrets.token_hex(32)
    print(f"ANPI_TOKEN_PRIVATE_KEY={private_key}\nANPI_TOKEN_PUBLIC_KEY={public_key_of(private_key)}")
