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
    (tmp_path / "etcd-1").mkdir()
    standbys.link_to(tmp_path, "postgres-1")
    standbys.prepare_for_one_server(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["postgres"]
    assert (tmp_path / "postgres/made-by-postgres-2").exists()
    assert (tmp_path / "postgres/postgresql.conf").read_text() == "postgresql.base.conf"

    standbys.prepare_for_standbys(tmp_path)
    assert (tmp_path / "postgres-1/data/made-by-postgres-2").samefile(tmp_path / "postgres/made-by-postgres-2")


def test_a_cluster_that_stopped_with_no_primary_keeps_every_copy_and_is_not_opened_by_one_server(tmp_path):
    make_copy(tmp_path, "postgres-1")
    make_copy(tmp_path, "postgres-2", "pg_wal/00000002.history", "standby.signal")
    with pytest.raises(Failure, match="Run `make cluster` on it"):
        standbys.prepare_for_one_server(tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["postgres-1", "postgres-2"]
