"""`make secrets`."""

from pathlib import Path
from typing import Annotated

import typer

from anpi.cli import run
from anpi.embedded.folder import open_folder
from anpi.embedded.token_keys import Stage, move_to
from anpi.failure import Failure
from deploy.site import Addresses, write_server_secrets, write_site

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
def make_secrets(
    out: Annotated[Path, typer.Option(help="The folder to write in.")] = Path("anpi-secrets"),
    postgres: Annotated[str, typer.Option(help="host:port")] = "postgres:5432",
    nats: Annotated[str, typer.Option(help="The nodes' hosts, with commas between.")] = "nats-1,nats-2,nats-3",
    opensearch: Annotated[str, typer.Option(help="URLs, with commas between.")] = "http://opensearch:9200",
    tls: Annotated[
        Path | None, typer.Option(help="Use TLS. Where each machine has ca.pem, and a NATS node node.pem and node.key.")
    ] = None,
    tokens: Annotated[
        Stage | None,
        typer.Option(help="What signs tokens. To upgrade a running site, give `both`, and `key` once all is upgraded."),
    ] = None,
) -> None:
    """Write every service's settings and passwords. The defaults suit docker-compose.yml."""
    hosts = [host.strip() for host in nats.split(",")]
    if tls and not tls.is_absolute():
        raise Failure("--tls is a folder on the machines that will use these files, so give its whole path.")
    nodes = [f"{host}:4222" for host in hosts]
    peers = [f"{host}:6222" for host in hosts]
    addresses = Addresses(postgres, nodes, peers, opensearch, tls=str(tls) if tls else None)
    with open_folder(out) as folder:
        if tokens:
            move_to(folder, tokens)
        registry = write_site(folder, addresses)["registry"]
        write_server_secrets(folder, addresses)
    print(f"Wrote {folder.path}. Keep a safe copy of its file `secret`: every password comes from it.")
    if not registry.token_private_key:
        print("Any service can still sign tokens. Once all have the public key, run this again with --tokens key.")
    elif registry.token_secret_until and registry.believes_the_token_secret():
        print(
            f"Earlier sessions are taken until {registry.token_secret_until.astimezone():%Y-%m-%d %H:%M %Z}. "
            "Restart the registry within 12 hours, and then the other services.\n"
            "If a process that has no public key is to go on running, first run this again with --tokens both."
        )


if __name__ == "__main__":
    run(app, "make secrets")
