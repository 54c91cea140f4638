"""`make secrets`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from anpi.cli import run
from anpi.embedded.folder import open_folder
from anpi.embedded.token_keys import Stage, move_to
from anpi.failure import Failure
from deploy.failover.files import write_machines
from deploy.site import Addresses, write_server_secrets, write_site

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


def _check_for_failover(databases: list[str], buffers: str) -> None:
    hosts = {address.partition(":")[0] for address in databases}
    if len(databases) != 3 or len(hosts) != 3:
        raise Failure("--failover needs three different machines, as in --postgres db1:5432,db2:5432,db3:5432.")
    for address in databases:
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9.-]{0,62}(:[0-9]{1,5})?", address):
            raise Failure(f"--postgres: {address} is not a host name or an IPv4 address, with perhaps a port.")
    if not re.fullmatch(r"[0-9]{1,6}[MG]B", buffers):
        raise Failure("--buffers takes a size such as 512MB or 32GB.")


@app.command()
def make_secrets(
    out: Annotated[Path, typer.Option(help="The folder to write in.")] = Path("anpi-secrets"),
    postgres: Annotated[str, typer.Option(help="host:port, or several with commas between.")] = "postgres:5432",
    failover: Annotated[
        bool, typer.Option("--failover", help="Also write the files of Patroni and etcd for three --postgres hosts.")
    ] = False,
    buffers: Annotated[
        str, typer.Option(envvar="ANPI_POSTGRES_BUFFERS", help="With --failover: PostgreSQL's shared_buffers.")
    ] = "2GB",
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
    databases = [address.strip() for address in postgres.split(",")]
    if failover:
        _check_for_failover(databases, buffers)
    addresses = Addresses(",".join(databases), nodes, peers, opensearch, tls=str(tls) if tls else None)
    with open_folder(out) as folder:
        if tokens:
            move_to(folder, tokens)
        registry = write_site(folder, addresses)["registry"]
        write_server_secrets(folder, addresses)
        if failover:
            write_machines(folder, databases, addresses.tls, buffers)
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
