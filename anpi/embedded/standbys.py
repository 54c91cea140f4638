"""The copies of the database in a folder of `make cluster`, whose `postgres` is a link to the primary's."""

import os
import shutil
from pathlib import Path

from anpi.failure import Failure

NODES = ("postgres-1", "postgres-2", "postgres-3")
ETCD_NODES = ("etcd-1", "etcd-2", "etcd-3")
# While this file is there, the folders of those names are the cluster's own.
_HAS_STANDBYS = "has-standbys"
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


def _is_a_link_to_a_node(folder: Path) -> bool:
    data = folder / "postgres"
    return data.is_symlink() and data.resolve() in [copy_of(folder, node).resolve() for node in NODES]


def is_kept_elsewhere(folder: Path) -> bool:
    """Whether `postgres` is an operator's own link, as to a larger disk. Standbys would take the data off that disk."""
    return (folder / "postgres").is_symlink() and not _is_a_link_to_a_node(folder)


def _refuse_links_out_of_a_cluster(folder: Path) -> None:
    """The newest copy might be dropped, or a stale one left where no erasure reaches it."""
    links = [path for node in NODES for path in (folder / node, copy_of(folder, node)) if path.is_symlink()]
    if is_kept_elsewhere(folder):
        links.append(folder / "postgres")
    if links:
        raise Failure(
            f"{links[0]} is a link that the cluster did not make, and nothing was changed. "
            "Put back what was there. To use another disk, move the whole folder."
        )


def _has_one_server(folder: Path) -> bool:
    return os.path.lexists(folder / "postgres") and not _is_a_link_to_a_node(folder)


def prepare_for_standbys(folder: Path) -> None:
    """A single server's database becomes the first node's. The others will copy it."""
    data, first = folder / "postgres", copy_of(folder, NODES[0])
    if _has_one_server(folder):
        prepare_for_one_server(folder)  # In case that was cut short.
        for name in (*NODES, *ETCD_NODES):
            if (folder / name).exists():
                raise Failure(f"The cluster needs the name {folder / name}. Move that away, or give --no-failover.")
    _refuse_links_out_of_a_cluster(folder)
    (folder / _HAS_STANDBYS).touch()
    if _has_one_server(folder):
        first.parent.mkdir()
        data.rename(first)
    link_to(folder, primary_node(folder) or NODES[0])


def prepare_for_one_server(folder: Path) -> None:
    """Keeps only the primary's copy. A standby would miss what the one server stores, and might later be promoted."""
    data = folder / "postgres"
    if not ((folder / _HAS_STANDBYS).exists() or _is_a_link_to_a_node(folder)):
        return
    _refuse_links_out_of_a_cluster(folder)
    if not _has_one_server(folder):
        node = primary_node(folder)
        if node is None and any(copy_of(folder, each).exists() for each in NODES):
            raise Failure(
                f"The cluster in {folder} was stopped during a failover. "
                "Run `make cluster` on it, stop it once it is running, and run this again."
            )
        data.unlink(missing_ok=True)
        if node:
            copy_of(folder, node).rename(data)
    # The standbys' slots would have the log kept for ever.
    for path in (*(folder / name for name in (*ETCD_NODES, *NODES)), *data.glob("pg_replslot/*")):
        if path.exists():
            shutil.rmtree(path)
    (data / "patroni.dynamic.json").unlink(missing_ok=True)
    if (data / "postgresql.base.conf").exists():  # Patroni's own file has commits wait for a standby.
        (data / "postgresql.base.conf").replace(data / "postgresql.conf")
    (folder / _HAS_STANDBYS).unlink(missing_ok=True)
