"""Backups that happen by themselves. The tests follow one installation, in their order."""

import os
import shutil
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path

import pytest

from anpi.backup import dumper, jobs, one_machine, overview, pruning, trial
from anpi.backup.one_machine import backups_of
from anpi.backup.plan import read_plan
from anpi.backup.scheduler import Scheduler
from anpi.doctor.backups import check_backups
from anpi.doctor.target import find_target
from anpi.failure import Failure
from services.registry.backups.files import BackupFile
from shared.japanese.dates import now
from tests.backups import PASSPHRASE, anpi, done, failed
from tests.installation import Installation, eventually
from tests.nation import FDMA, ISHIKAWA, ok


@pytest.fixture(scope="module")
def variables(tmp_path_factory):
    home = tmp_path_factory.mktemp("schedule")
    (home / "passphrase").write_text(PASSPHRASE + "\n")
    (home / "backups").mkdir()
    return {
        "ANPI_BACKUP_FOLDER": str(home / "backups"),
        "ANPI_BACKUP_PASSPHRASE_FILE": str(home / "passphrase"),
        "ANPI_BACKUP_KEEP_DAYS": "0",
    }


@pytest.fixture(scope="module")
def folder(variables):
    return Path(variables["ANPI_BACKUP_FOLDER"])


@pytest.fixture(scope="module")
def machine(variables, folder):
    with Installation(folder.parent, env=os.environ | variables) as running:
        (folder / "anpi-00000000-20200101T000000Z.backup").write_text("Another installation's")
        yield running


@pytest.fixture
def plan(variables, monkeypatch, tmp_path):
    """For a second scheduler, in this process. It leaves the signals and the umask as they were."""
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(signal, "signal", lambda *_: signal.SIG_DFL)
    monkeypatch.setattr(jobs, "configure_logs", lambda _: None)
    mask = os.umask(0o077)
    yield read_plan(tmp_path)
    os.umask(mask)


def own_files(folder):
    return sorted(path.name for path in folder.glob("anpi-*.backup") if "00000000" not in path.name)


def gauges(machine):
    lines = machine.http.get("/metrics").text.splitlines()
    values = dict(line.split() for line in lines if line.startswith("anpi_backup_"))
    return {name for name, value in values.items() if float(value)}


def health(machine):
    with machine.browser(FDMA, "admin") as browser:
        return browser.get("/health?lang=en").text


def holding(machine, org=FDMA, key="backups"):
    files = ok(machine.call("GET", "/incidents/demo/erasure", org, "admin"))[key]
    return files and sorted(each["file"] for each in files if each["certain"])


def scheduler_of(machine):
    children = Path(f"/proc/{machine.process.pid}/task/{machine.process.pid}/children").read_text().split()
    return next(int(pid) for pid in children if b"backup-schedule" in Path(f"/proc/{pid}/cmdline").read_bytes())


def test_anpi_up_takes_one_and_tries_it_and_a_kill_during_the_trial_leaves_no_plain_copy(machine, folder):
    assert f"every 6 hours into {folder}" in machine.output()
    [copy] = eventually(lambda: [*machine.data.glob("anpi-backup-trial-*/restored/postgres")], seconds=120)
    assert os.getpriority(os.PRIO_PROCESS, scheduler_of(machine)) > os.getpriority(os.PRIO_PROCESS, 0)
    os.kill(scheduler_of(machine), signal.SIGKILL)
    eventually(lambda: "tried it by a restore" in (machine.data / "backups.log").read_text(), seconds=120)
    assert (len(own_files(folder)), [*copy.parent.parent.iterdir()]) == (1, [])
    assert gauges(machine) == {"anpi_backup_scheduled", "anpi_backup_last_good_timestamp_seconds"}
    assert "passed a trial restore:" in health(machine)


def test_one_that_does_not_come_back_whole_raises_the_alarm_and_prunes_nothing(machine, folder, plan, monkeypatch):
    describe, [good] = dumper._describe, own_files(folder)

    async def with_a_row_too_many(*arguments):
        schema = await describe(*arguments)
        schema.rows["outbox"] += 1
        return schema

    os.kill(scheduler_of(machine), signal.SIGSTOP)  # From here on, the machine's own scheduler is as good as dead.
    monkeypatch.setattr(dumper, "_describe", with_a_row_too_many)
    with pytest.raises(Failure, match="outbox came back with"), trial.holding_scratch(plan.scratch):
        Scheduler(plan, machine.database_url("postgres"), None).back_up(is_forced=True)
    assert (own_files(folder)[0], len(own_files(folder)), [*plan.scratch.iterdir()]) == (good, 2, [])
    assert "anpi_backup_failing" in gauges(machine)
    assert "failed. Tell whoever" in health(machine)
    lines, needs_attention = overview.describe_backups(machine.database_url("postgres"))
    assert ("outbox came back with" in lines[-1], needs_attention) == (True, True)


def test_a_folder_that_is_gone_raises_the_alarm_and_does_not_keep_anpi_from_starting(machine, plan, monkeypatch):
    with pytest.raises(Failure, match="ANPI_BACKUP_FOLDER: cannot write"):
        Scheduler(plan._replace(folder=Path(__file__)), machine.database_url("postgres"), None).back_up(is_forced=True)
    assert "cannot write" in overview.describe_backups(machine.database_url("postgres"))[0][-1]
    monkeypatch.setenv("ANPI_BACKUP_FOLDER", __file__)
    assert backups_of(machine.data)[0].startswith("Backups will FAIL")


def test_a_folder_that_does_not_answer_does_not_keep_anpi_from_starting(machine, plan, monkeypatch):
    comes_back = threading.Event()
    monkeypatch.setattr(one_machine, "make_writable", lambda *_: comes_back.wait(60))
    monkeypatch.setattr(one_machine, "LONGEST_WAIT_FOR_THE_FOLDER", 0.1)
    assert "does not answer" in backups_of(machine.data)[0]
    comes_back.set()


def test_no_backup_is_written_with_another_installations_registry_secret(machine, folder, plan):
    """Once the scheduler had the right secret, that file would pass its trial."""
    eventually(lambda: machine.sql("registry", "SELECT 1 FROM audit_trail"))
    before = own_files(folder)
    with pytest.raises(Failure, match="is not the one that seals"):
        Scheduler(plan, machine.database_url("postgres"), "x" * 32).back_up(is_forced=True)
    assert own_files(folder) == before


def test_the_doctor_does_not_take_a_recent_file_for_a_good_backup(machine, variables):
    findings = check_backups(find_target(machine.data, None)._replace(variables=variables))
    assert "failed" in [each.level for each in findings if each.check == "backups"]


def test_the_doctor_leaves_a_mistyped_address_to_its_check_of_the_database(machine, variables):
    mistyped = {"registry": {"ANPI_DATABASE_URL": "postgresql://registry@127.0.0.1:54x2/postgres"}}
    findings = check_backups(find_target(machine.data, None)._replace(variables=variables, services=mistyped))
    assert "backup-disk" in [each.check for each in findings]


def test_a_backup_that_is_being_written_is_named_and_gives_up_on_a_silent_server(machine, tmp_path, monkeypatch):
    def named():
        return [each["file"] for each in ok(machine.call("GET", "/incidents/demo/erasure", FDMA, "admin"))["backups"]]

    monkeypatch.setattr(dumper, "LONGEST_SILENCE", 2)
    with machine.uncommitted("shelters", "LOCK TABLE alembic_version"), ThreadPoolExecutor() as threads:
        writing = threads.submit(
            jobs.write_backup, tmp_path / "now.backup", PASSPHRASE, machine.database_url("postgres"), None
        )
        eventually(lambda: "now.backup" in named())
        with pytest.raises(TimeoutError):
            writing.result()
    assert [*tmp_path.glob("now.backup*")] == []
    eventually(lambda: "now.backup" not in named())


def test_a_dead_scheduler_is_noticed(machine):
    assert "anpi_backup_overdue" not in gauges(machine)
    machine.sql("registry", "UPDATE backups SET taken_at = taken_at - interval '10 hours'")
    assert ("anpi_backup_overdue" in gauges(machine), "is overdue" in health(machine)) == (True, True)


def test_an_erasure_names_the_backups_that_hold_the_incident_until_they_are_gone(machine, folder, variables, plan):
    jobs.back_up(folder / "by-hand.backup", PASSPHRASE, machine.data, None)
    ok(machine.call("POST", "/incidents/demo/closure", FDMA, "admin"))
    erasure = ok(machine.call("POST", "/incidents/demo/erasure", FDMA, "admin", json={"confirm": "demo"}))
    assert [each["file"] for each in erasure["backups"] if not each["certain"]] == [min(folder.iterdir()).name]
    assert (holding(machine), holding(machine, ISHIKAWA)) == ([*own_files(folder), "by-hand.backup"], None)
    for org in (FDMA, ISHIKAWA):
        with machine.browser(org, "admin") as browser:
            assert ("by-hand.backup" in browser.get("/incidents/demo/closure").text) == (org == FDMA)
    eventually(lambda: ok(machine.call("GET", "/incidents/demo/erasure", FDMA, "admin"))["done"])

    of_a_site = {"ANPI_BACKUP_DATABASE_URL": machine.database_url("postgres"), "TMPDIR": str(plan.scratch.parent)}
    assert "Old backups deleted: 2" in done(anpi("backup-schedule", "--once", passphrase="", **variables, **of_a_site))
    assert (len(own_files(folder)), len([*folder.iterdir()]), holding(machine)) == (1, 3, ["by-hand.backup"])
    assert gauges(machine) == {"anpi_backup_scheduled", "anpi_backup_last_good_timestamp_seconds"}

    with pytest.raises(Failure, match="still there"):
        overview.forget(machine.database_url("postgres"), "by-hand.backup")
    shutil.move(folder / "by-hand.backup", folder.parent)
    assert (holding(machine), holding(machine, key="backups_moved_or_deleted")) == ([], ["by-hand.backup"])
    overview.forget(machine.database_url("postgres"), "by-hand.backup")
    assert holding(machine, key="backups_moved_or_deleted") == []
    os.kill(scheduler_of(machine), signal.SIGCONT)


@pytest.mark.full
@pytest.mark.parametrize("with_the_old_data", [True, False])
def test_after_a_restore_the_record_has_that_backup_and_the_later_ones(tmp_path, variables, with_the_old_data):
    first, later = tmp_path / "files/first.backup", tmp_path / "files/later.backup"
    for name in ("files", "old", "new"):
        (tmp_path / name).mkdir()
    with Installation(tmp_path / "old") as old:
        assert "No backups are scheduled" in old.output()
        done(anpi("backup", first, "--data", old.data))
        ok(old.call("PUT", "/accounts/second-factor", ISHIKAWA, "admin", json={"roles": ["counter"]}))
        done(anpi("backup", later, "--data", old.data))
    done(anpi("restore", first, "--data", tmp_path / "new/data", *["--old-data", old.data] * with_the_old_data))
    scheduled = {} if with_the_old_data else variables | {"ANPI_BACKUP_FOLDER": str(first.parent)}
    with Installation(tmp_path / "new", env=os.environ | scheduled) as new:
        eventually(lambda: holding(new)[-2:] == [first.name, later.name], seconds=60)
        rule = ok(new.call("GET", "/accounts/second-factor", ISHIKAWA, "admin"))
        assert rule["roles"] == ["counter"] * with_the_old_data


def test_when_the_data_is_lost_anpi_stops_and_does_not_start_again_empty(machine, variables):
    shutil.rmtree(machine.data / "postgres", ignore_errors=True)
    assert (machine.process.wait(120), "has gone" in machine.output()) == (2, True)
    assert "has gone" in failed(anpi("up", "--data", machine.data, "--port", "0"))
    assert not (machine.data / "postgres").exists()
    whole_folder_lost = machine.data.with_name("lost")
    assert "has backups of one" in failed(anpi("up", "--data", whole_folder_lost, "--port", "0", **variables))


def test_only_the_schedules_own_files_are_pruned_and_never_the_one_just_tried():
    def file(days, name=None, folder="/backups"):
        moment = now() - timedelta(days=days)
        return BackupFile(f"{folder}/{name or pruning.name_for('0a1b2c3d', moment)}", moment, "host", 1, [])

    tried, recent, old = file(100), file(113), file(115)
    others = [file(200, "monday.backup"), file(200, old.name.replace("0a", "ff")), file(200, folder="/elsewhere")]
    own = pruning.own_files([old, *others, tried, recent], Path("/backups"), "0a1b2c3d")
    assert [pruning.to_prune(own, tried, timedelta(days=days)) for days in (14, 0)] == [[old], [recent, old]]


@pytest.mark.parametrize(
    ("variable", "value", "cure"),
    [
        ("ANPI_BACKUP_PASSPHRASE_FILE", "", "need a passphrase"),
        ("ANPI_BACKUP_PASSPHRASE_FILE", "/", "ANPI_BACKUP_PASSPHRASE_FILE: cannot read"),
        ("ANPI_BACKUP_PASSPHRASE", "short", "at least 12"),
        ("ANPI_BACKUP_EVERY_HOURS", "0", "ANPI_BACKUP_EVERY_HOURS: give a number"),
        ("ANPI_BACKUP_KEEP_DAYS", "nan", "ANPI_BACKUP_KEEP_DAYS: give a number"),
        ("ANPI_BACKUP_SCRATCH_FOLDER", __file__, "ANPI_BACKUP_SCRATCH_FOLDER: cannot write"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_setting_is_named(plan, monkeypatch, variable, value, cure):
    monkeypatch.setenv(variable, value)
    with pytest.raises(Failure, match=cure):
        read_plan(plan.scratch.parent)
