from pathlib import Path
from typing import Annotated

import typer

from anpi.cli import run
from anpi.commands.servers import Port, ServiceName
from anpi.layout import DEFAULT_PORT
from deploy.cluster.orders import State, give_orders, process_names_matching, read_state

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

_FOLDER = Path("anpi-cluster")
_MOST_REPLICAS = 4  # Of all nine services, they take 396 of one server's 450 connections.

Data = Annotated[Path, typer.Option(help="Where everything is stored.")]
Names = Annotated[
    list[str],
    typer.Argument(help="A process, such as intake-1, all of a kind, such as nats, or PostgreSQL's `primary`."),
]


@app.command()
def up(
    data: Data = _FOLDER,
    port: Port = DEFAULT_PORT,
    internet_port: Annotated[
        int,
        typer.Option(envvar="ANPI_INTERNET_PORT", min=0, max=65535, help="For the internet. 0 takes any free port."),
    ] = 0,
    replicas: Annotated[int, typer.Option(min=1, max=_MOST_REPLICAS, help="Processes of each service.")] = 2,
    failover: Annotated[bool, typer.Option(help="Run PostgreSQL with two standbys, Patroni and etcd.")] = True,
) -> None:
    """Run the cluster on loopback, with a drill and its accounts."""
    from deploy.cluster.launcher import Size, launch

    launch(data, port, internet_port, Size(replicas, failover))


@app.command()
def status(data: Data = _FOLDER) -> None:
    """List the processes."""
    state = read_state(data)
    for name, process in state.processes.items():
        condition = f"pid {process.pid}" if process.pid else "down"
        print(f"{name:16} {process.address:16} {condition}{' primary' if name == state.primary else ''}")


@app.command()
def scale(
    service: ServiceName, count: Annotated[int, typer.Argument(min=1, max=_MOST_REPLICAS)], data: Data = _FOLDER
) -> None:
    """Run this many processes of a service."""
    give_orders(data, lambda orders, _: orders.replicas.update({service: count}))


def _process_names(state: State, names: list[str]) -> set[str]:
    return {each for name in names for each in process_names_matching(state, name)}


@app.command()
def kill(names: Names, data: Data = _FOLDER) -> None:
    """kill -9 these, and keep them down."""
    give_orders(data, lambda orders, state: orders.down.update(_process_names(state, names)))


@app.command()
def start(names: Names, data: Data = _FOLDER) -> None:
    """Start again what was killed."""
    give_orders(data, lambda orders, state: orders.down.difference_update(_process_names(state, names)))


run(app, "python -m deploy.cluster")
