import pytest

from anpi.embedded import standbys
from anpi.failure import Failure


def make_copy(folder, node, *files):
    copy = standbys.copy_of(folder, node)
    for name in ("global/pg_control", f"made-by-{node}", *files):
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        (copy / name).write_text(name)


def test_the_primary_is_the_one_that_was_promoted_last_though_its_forerunner_never_heard_of_it(tmp_path):
    make_copy(tmp_path, "postgres-1", "pg_wal/00000009.history")
    make_copy(tmp_path, "postgres-2", "pg_wal/0000000A.history", "standby.signal")
    make_copy(tmp_path, "postgres-3", "pg_wal/00000009.history", "pg_wal/0000000A.history")
    assert standbys.primary_node(tmp_path) == "postgres-3"


def test_a_copy_that_is_still_being_made_is_not_taken_for_the_primary(tmp_path):
    make_copy(tmp_path, "postgres-1", "backup_label")
    make_copy(tmp_path, "postgres-2")
    assert standbys.primary_node(tmp_path) == "postgres-2"


def test_one_server_gets_the_primarys_copy_whatever_the_link_says_and_no_standby_is_left_behind(tmp_path):
    make_copy(tmp_path, "postgres-1")
    make_copy(tmp_path, "postgres-2", "pg_wal/00000002.history", "postgresql.conf", "postgresql.base.conf")
    make_copy(tmp_path, "postgres-2", "pg_replslot/postgres_3/state")
    (tmp_path / "etcd-1").mkdir()
    standbys.link_to(tmp_path, "postgres-1")
    standbys.prepare_for_one_server(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["postgres"]
    assert (tmp_path / "postgres/made-by-postgres-2").exists()
    assert (tmp_path / "postgres/postgresql.conf").read_text() == "postgresql.base.conf"
    assert [*tmp_path.glob("postgres/pg_replslot/*")] == []

    standbys.prepare_for_standbys(tmp_path)
    assert (tmp_path / "postgres-1/data/made-by-postgres-2").samefile(tmp_path / "postgres/made-by-postgres-2")


def test_a_cluster_that_stopped_with_no_primary_keeps_every_copy_and_is_not_opened_by_one_server(tmp_path):
    make_copy(tmp_path, "postgres-1")
    make_copy(tmp_path, "postgres-2", "pg_wal/00000002.history", "standby.signal")
    standbys.prepare_for_standbys(tmp_path)
    with pytest.raises(Failure, match="Run `make cluster` on it"):
        standbys.prepare_for_one_server(tmp_path)
    assert len([*tmp_path.glob("postgres-*/data/made-by-*")]) == 2


@pytest.mark.parametrize("is_mounted", [True, False])
def test_an_operators_own_link_to_another_disk_is_left_to_one_server(tmp_path, is_mounted):
    if is_mounted:
        (tmp_path / "large-disk").mkdir()
    (folder := tmp_path / "data").mkdir()
    (folder / "postgres").symlink_to("../large-disk")
    assert standbys.is_kept_elsewhere(folder)
    with pytest.raises(Failure, match="move the whole folder"):
        standbys.prepare_for_standbys(folder)
    standbys.prepare_for_one_server(folder)
    assert [path.resolve() for path in folder.iterdir()] == [tmp_path / "large-disk"]


@pytest.mark.parametrize("prepare", [standbys.prepare_for_one_server, standbys.prepare_for_standbys])
def test_the_clusters_link_may_be_made_again_with_a_full_path(tmp_path, prepare):
    make_copy(tmp_path, "postgres-1")
    standbys.prepare_for_standbys(tmp_path)
    (tmp_path / "postgres").unlink()
    (tmp_path / "postgres").symlink_to(tmp_path / "postgres-1/data")
    prepare(tmp_path)
    assert (tmp_path / "postgres/made-by-postgres-1").exists()


@pytest.mark.parametrize("prepare", [standbys.prepare_for_one_server, standbys.prepare_for_standbys])
@pytest.mark.parametrize("moved", ["postgres", "postgres-1", "postgres-1/data"])
def test_no_copy_is_deleted_from_a_cluster_with_a_link_to_elsewhere(tmp_path, prepare, moved):
    make_copy(folder := tmp_path / "data", "postgres-1")
    make_copy(folder, "postgres-2", "pg_wal/00000002.history")
    standbys.prepare_for_standbys(folder)
    (folder / moved).rename(tmp_path / "elsewhere")
    (folder / moved).symlink_to(tmp_path / "elsewhere")
    with pytest.raises(Failure, match="nothing was changed"):
        prepare(folder)
    assert all((folder / f"{node}/data/made-by-{node}").exists() for node in ("postgres-1", "postgres-2"))


def test_an_operators_own_copy_with_the_name_of_a_node_is_left_alone(tmp_path):
    (tmp_path / "postgres").mkdir()
    make_copy(tmp_path, "postgres-2")
    standbys.prepare_for_one_server(tmp_path)
    with pytest.raises(Failure, match="Move that away"):
        standbys.prepare_for_standbys(tmp_path)
    standbys.prepare_for_one_server(tmp_path)
    assert (tmp_path / "postgres-2/data/made-by-postgres-2").exists()
