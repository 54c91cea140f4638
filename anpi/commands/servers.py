"""Commands that run anpi. They import the servers only when called, so that the other commands start quickly."""

from pathlib import Path
from typing import Annotated

import typer

from anpi.failure import Failure
from anpi.layout import DEFAULT_DATA, DEFAULT_PORT, SERVICES
from anpi.terminal import print_json

commands = typer.Typer()


def _known_service(name: str) -> str:
    if name not in SERVICES:
        raise Failure(f"There is no service {name}. Choose one of: {', '.join(SERVICES)}.")
    return name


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


@commands.command()
def up(
    data: Annotated[Path, typer.Option(envvar="ANPI_DATA", help="Where everything is stored.")] = DEFAULT_DATA,
    port: Port = DEFAULT_PORT,
    host: Host = "127.0.0.1",
    internet_port: InternetPort = None,
    internet_host: InternetHost = None,
    demo: Annotated[bool, typer.Option("--demo", help="Add a drill with invented people, and accounts.")] = False,
) -> None:
    """Run everything, with its own PostgreSQL and NATS."""
    from anpi.embedded.launcher import launch
    from anpi.listeners import Ports

    launch(data, Ports(host, port, internet_host, internet_port), demo)


@commands.command()
def serve(
    service: ServiceName,
    port: Port = DEFAULT_PORT,
    host: Host = "127.0.0.1",
    internet_port: InternetPort = None,
    internet_host: InternetHost = None,
) -> None:
    """Run one service, configured by ANPI_DATABASE_URL, ANPI_NATS_URL and ANPI_TOKEN_SECRET."""
    from anpi.listeners import Ports
    from anpi.standalone import serve_one

    serve_one(service, Ports(host, port, internet_host, internet_port))


@commands.command()
def first_admin() -> None:
    """Create FDMA's first administrator in the registry that ANPI_DATABASE_URL names, and print the password."""
    from anpi.standalone import create_first_administrator

    print_json(create_first_administrator())
