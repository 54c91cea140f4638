"""The copies of the database in a folder of `make cluster`, whose `postgres` is a link to the primary's."""

import shutil
from pathlib import Path

from anpi.failure import Failure

NODES = ("postgres-1", "postgres-2", "postgres-3")
ETCD_NODES = ("etcd-1", "etcd-2", "etcd-3")
_SIGNS_OF_A_STANDBY = ("standby.signal", "backup_label")


def copy_of(folder: Path, node: str) -> Path:
    return folder / node / "data"


def _timeline(copy: Path) -> int:
    """Each promotion begins a later one."""
    return max((int(file.stem, 16) for file in copy.glob("pg_wal/*.history")), default=1)


def primary_node(folder: Path) -> str | None:
    """The node whose copy has all that was committed. In the middle of a failover, there may be none."""
    timelines = {
        node: _timeline(copy_of(folder, node))
        for node in NODES
        if (copy_of(folder, node) / "global/pg_control").exists()
    }
    for node, timeline in timelines.items():
        is_a_standby = any((copy_of(folder, node) / sign).exists() for sign in _SIGNS_OF_A_STANDBY)
        if timeline == max(timelines.values()) and not is_a_standby:
            return node
    return None


def link_to(folder: Path, node: str) -> None:
    draft = folder / "postgres.link"
    draft.unlink(missing_ok=True)
    draft.symlink_to(copy_of(Path(), node))
    draft.replace(folder / "postgres")


def _remove_the_nodes(folder: Path) -> None:
    for node in (*ETCD_NODES, *NODES):
        if (folder / node).exists():
            shutil.rmtree(folder / node)


def _has_one_server(folder: Path) -> bool:
    return (folder / "postgres").exists() and not (folder / "postgres").is_symlink()


def prepare_for_standbys(folder: Path) -> None:
    """A single server's database becomes the first node's. The others will copy it."""
    if _has_one_server(folder):
        _remove_the_nodes(folder)
        (folder / NODES[0]).mkdir()
        (folder / "postgres").rename(copy_of(folder, NODES[0]))
    link_to(folder, primary_node(folder) or NODES[0])


def prepare_for_one_server(folder: Path) -> None:
    """Keeps only the primary's copy. A standby would miss what the one server stores, and might later be promoted."""
    data = folder / "postgres"
    if not _has_one_server(folder) and any(copy_of(folder, node).exists() for node in NODES):
        node = primary_node(folder)
        if node is None:
            raise Failure(
                f"The cluster in {folder} was stopped during a failover. "
                "Run `make cluster` on it, stop it once it is running, and run this again."
            )
        data.unlink(missing_ok=True)
        copy_of(folder, node).rename(data)
    if data.is_symlink():  # No database was made yet.
        data.unlink()
    _remove_the_nodes(folder)
    (data / "patroni.dynamic.json").unlink(missing_ok=True)
    if (data / "postgresql.base.conf").exists():  # Patroni's own file has commits wait for a standby.
        (data / "postgresql.base.conf").replace(data / "postgresql.conf")
