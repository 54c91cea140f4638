"""Nothing is installed that does not have its pinned hash."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from anpi.failure import Failure
from anpi.programs import conda, go, nats, postgres
from anpi.programs.places import LOCKS
from anpi.programs.program import version_of
from deploy.bundle.component import LOCKS as BUNDLE_LOCKS


def test_a_package_with_the_wrong_hash_is_thrown_away_from_the_mirror_and_from_the_cache(tmp_path, monkeypatch):
    for package in conda.packages_of(postgres.LOCK):
        for folder in (tmp_path / "mirror" / package.subdir, tmp_path / "cache/anpi/conda"):
            folder.mkdir(parents=True, exist_ok=True)
            (folder / package.file).write_text("something else")
    monkeypatch.setenv("ANPI_CONDA_CHANNEL", str(tmp_path / "mirror"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("ANPI_PROGRAMS_FOLDER", str(tmp_path / "programs"))
    with pytest.raises(Failure, match="does not have its pinned SHA-256"):
        postgres.fetch_postgres()
    assert not (tmp_path / "programs").exists()


def test_a_go_module_with_the_wrong_hash_is_not_built(tmp_path):
    lock = shutil.copytree(nats.LOCK, tmp_path / "nats-server")
    sums = (lock / "go.sum").read_text()
    (lock / "go.sum").write_text(re.sub(r"(nats-server/v2 v[\d.]+ h1:)....", r"\1AAAA", sums))
    with pytest.raises(Failure, match="checksum mismatch"):
        go.build(lock, nats.PACKAGE, "nats-server")
    folder = go.built(lock, "nats-server").parent
    assert list(folder.iterdir()) == []
    folder.rmdir()


def test_a_fetch_that_fails_says_so_for_each_server_and_leaves_nothing_to_be_chosen(tmp_path):
    (tmp_path / "mirror").mkdir()
    places = {"ANPI_CONDA_CHANNEL": "mirror", "XDG_CACHE_HOME": "cache", "ANPI_PROGRAMS_FOLDER": "programs"}
    variables = os.environ | {name: str(tmp_path / folder) for name, folder in places.items()} | {"PATH": ""}
    command = [sys.executable, "-m", "anpi", "programs", "fetch", "--all"]
    fetch = subprocess.run(command, env=variables, cwd=tmp_path, capture_output=True, text=True)
    assert (fetch.returncode, re.findall(r"(\w+) was not fetched", fetch.stderr)) == (1, ["PostgreSQL", "NATS"])
    assert [path for path in tmp_path.glob("programs/**/*") if path.is_file()] == []


def test_no_lock_holds_an_address():
    files = [file for folder in (LOCKS, BUNDLE_LOCKS) for file in folder.rglob("*") if file.is_file()]
    assert files
    assert [file for file in files if "://" in file.read_text()] == []


@pytest.mark.full
def test_nats_is_built_on_a_machine_that_has_no_go(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("ANPI_PROGRAMS_FOLDER", str(tmp_path))
    assert version_of(nats.fetch_nats()) >= nats.OLDEST_CHOSEN
    assert list(tmp_path.glob("go-*/bin/go"))
