"""`make secrets`."""

from pathlib import Path
from typing import Annotated

import typer

from anpi.cli import run
from anpi.embedded.folder import open_folder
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
) -> None:
    """Write every service's settings and passwords. The defaults suit docker-compose.yml."""
    hosts = [host.strip() for host in nats.split(",")]
    if tls and not tls.is_absolute():
        raise Failure("--tls is a folder on the machines that will use these files, so give its whole path.")
    nodes = [f"{host}:4222" for host in hosts]
    peers = [f"{host}:6222" for host in hosts]
    addresses = Addresses(postgres, nodes, peers, opensearch, tls=str(tls) if tls else None)
    with open_folder(out) as folder:
        write_site(folder, addresses)
        write_server_secrets(folder, addresses)
    print(f"Wrote {folder.path}. Keep a safe copy of its file `secret`: every password comes from it.")


if __name__ == "__main__":
    run(app, "make secrets")
