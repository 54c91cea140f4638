"""The units in deploy/systemd/, as systemd's own tools read them."""

import re
import shutil
import subprocess

import pytest

from anpi.layout import SERVICES
from tests.cluster import ROOT

FOLDER = ROOT / "deploy/systemd"
UNITS = sorted(unit.name.replace("@", "@intake") for unit in FOLDER.glob("*.service"))
# Of 100. A unit with no restrictions has over 90.
MOST_EXPOSURE = 20


def analyze(*words):
    if not shutil.which("systemd-analyze"):
        pytest.skip("Install systemd 250 or later. On Debian or Ubuntu: apt-get install systemd")
    return subprocess.run(["systemd-analyze", *words], capture_output=True, text=True, timeout=120)


@pytest.fixture
def units(tmp_path):
    """`verify` wants each program to be there. The bundle's test checks that the bundle has them."""
    (tmp_path / "current/bin").mkdir(parents=True)
    for unit in FOLDER.glob("*.service"):
        for program in re.findall(r"=/opt/anpi/(current/bin/\S+)", unit.read_text()):
            (tmp_path / program).touch(0o755)
        (tmp_path / unit.name).write_text(unit.read_text().replace("/opt/anpi/", f"{tmp_path}/"))
    return tmp_path


def test_systemd_has_no_complaint_about_any_unit(units):
    verified = analyze("verify", "--man=no", *(units / name for name in UNITS))
    complaints = [line for line in verified.stderr.splitlines() if "anpi" in line]
    assert (len(UNITS), verified.returncode, complaints) == (8, 0, [])


@pytest.mark.parametrize("name", UNITS)
def test_a_unit_is_hardened(units, name):
    scored = analyze("security", "--offline=yes", f"--threshold={MOST_EXPOSURE}", units / name)
    assert scored.returncode == 0, scored.stdout + scored.stderr


def test_a_unit_that_lost_its_restrictions_would_be_noticed(units):
    unit = units / "anpi.service"
    unit.write_text(unit.read_text().partition("UMask")[0])
    scored = analyze("security", "--offline=yes", f"--threshold={MOST_EXPOSURE}", unit)
    assert (scored.returncode, "Overall exposure" in scored.stdout) == (1, True)


def test_every_user_and_group_that_a_unit_names_is_made(tmp_path):
    analyze("--version")
    (tmp_path / "etc").mkdir()
    command = ["systemd-sysusers", "--dry-run", f"--root={tmp_path}", FOLDER / "sysusers.conf"]
    made = re.findall(r"Creating group '(\S+)'", subprocess.run(command, capture_output=True, text=True).stderr)
    named = set()
    for unit in FOLDER.glob("*.service"):
        for names in re.findall(r"^(?:User|SupplementaryGroups)=([^%\n]+)$", unit.read_text(), re.MULTILINE):
            named.update(names.split())
    assert named == set(made)


def test_each_service_has_a_port_of_its_own_and_nginx_knows_it():
    ports = {file.stem: file.read_text().strip().removeprefix("ANPI_PORT=") for file in FOLDER.glob("ports/*.env")}
    upstreams = re.findall(r"zone (\w+) .*\n +server 127.0.0.1:(\d+)", (FOLDER / "nginx/upstreams.conf").read_text())
    assert (set(ports), len(set(ports.values())), dict(upstreams)) == (set(SERVICES), len(SERVICES), ports)
