import asyncio
import json
import os
import time
from pathlib import Path

import asyncpg
import httpx
import pyotp
import pytest

from anpi.backup import folders, jobs, loader
from anpi.backup.archive import Reader
from anpi.backup.manifest import read_manifest
from anpi.layout import SERVICES
from shared.runtime.conversions import convert
from tests.accounts import PASSWORD
from tests.backups import PASSPHRASE, anpi, done
from tests.installation import Installation, eventually
from tests.missing import candidates_of, load_list, public_names, publish, take_report
from tests.nation import SUZU, TARO, Nation, at, ok
from tests.shelters import add_shelter, on_the_roster, residents, shelters
from tests.stored import tables_with

RELEASES = sorted(Path(__file__).parent.glob("*.backup"))


def as_much_as(now, then):
    """A later release may say more."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: as_much_as(now.get(key), value) for key, value in then.items()}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return [*map(as_much_as, now, then)]
    return now


def without_the_age(answer):
    """With a birth date, it is counted to today."""
    if answer.get("birth_date"):
        answer.pop("age", None)
    return answer


def test_a_release_is_kept():
    assert RELEASES


def restore(backup, data, _):
    done(anpi("restore", backup, "--data", data, "--nothing-since"))


def leave_half_converted(backup, data, monkeypatch):
    """As a data folder is when its upgrade has been interrupted. It knows nothing of the services added since."""

    async def only_the_first(on, service, conversions):
        await convert(on, service, conversions[: len(conversions) // 2])

    monkeypatch.setattr(loader, "convert", only_the_first)
    jobs.restore_folder(backup, PASSPHRASE, data, jobs.LaterRestrictions(None, None, there_are_none=True))
    with backup.open("rb") as file:
        added_since = {*SERVICES} - read_manifest(Reader(file, PASSPHRASE)).schemas.keys()
    with folders.database_in(data) as (url, _):
        asyncio.run(remove_services(url, added_since))


async def remove_services(url, names):
    connection = await asyncpg.connect(url)
    for name in names:
        await connection.execute(f"DROP SCHEMA {name} CASCADE; DROP ROLE {name}")
    await connection.close()


def check_that_its_people_can_be_sought(nation):
    """One was published in that release, and one was hiding."""
    old_entry = {"name": "髙﨑　𠮷男", "birth_date": "S19.2.3", "sex": "男", "address": "石川県輪島市訓練町7-2"}
    report, of_a_hider = take_report(nation, **old_entry), take_report(nation, "狼煙　かおる")
    assert eventually(lambda: candidates_of(nation, report))
    publish(nation, report, of_a_hider)
    assert public_names(nation) == [old_entry["name"]]
    assert nation.get(f"/references/{ok(load_list(nation, 'residents', old_entry))['id']}")["accounted"] == 1
    assert ok(load_list(nation, "protected", old_entry))["in_force"]
    assert (nation.is_found(old_entry["name"]), public_names(nation)) == (False, [])


def check_that_its_people_are_in_shelters_and_among_the_residents(nation):
    shelter = add_shelter(nation, "訓練第一避難所")
    assert (shelters(nation)["訓練第一避難所"]["people"], on_the_roster(nation, shelter, "organiser")) == (
        1,
        [TARO["name"]],
    )
    eventually(lambda: "髙﨑　𠮷男" in residents(nation))


@pytest.mark.parametrize(
    ("backup", "open_it"),
    [
        *(pytest.param(backup, restore, id=backup.stem) for backup in RELEASES),
        pytest.param(RELEASES[0], leave_half_converted, id="half-converted"),
    ],
)
def test_what_a_release_stored_opens_whole_and_goes_on_working(backup, open_it, tmp_path, monkeypatch):
    kept = json.loads(backup.with_suffix(".json").read_text(), object_hook=without_the_age)
    open_it(backup, tmp_path / "data", monkeypatch)
    with Installation(tmp_path, env=os.environ | {"ANPI_ANSWER_DAYS": "36500"}) as installation:
        nation = Nation(installation, "kept")
        for (method, path, org, body), then in kept["answers"]:
            assert as_much_as(ok(nation.call(method, path, body, org=org)), then) == then, (path, org)
        for path, then in kept["beyond_incidents"].items():
            assert as_much_as(ok(installation.call("GET", path, "172049", "organiser")), then) == then, path
        assert tables_with("訓練", installation, "search") >= {"batches", "people", "segment_columns"}
        assert not tables_with("教えないで", installation, "search")
        assert installation.anpi("audit", "verify", "--expect", kept["head"]).returncode == 0
        check_that_its_people_are_in_shelters_and_among_the_residents(nation)

        with httpx.Client(base_url=installation.url, trust_env=False) as browser:
            code = pyotp.TOTP(kept["totp"]).at(int(time.time()) + 30)
            browser.post("/sign-in", data={"user": kept["clerk"], "password": PASSWORD, "code": code})
            assert ok(browser.post("/incidents/kept/terminal/entries", json=kept["sealed"]))["stored"]

        longer = "氏名,生年月日,性別,住所\n新顔　一,,,\n髙﨑　𠮷男,S19.2.3,男,石川県輪島市訓練町7-2\n"
        assert ok(nation.upload(longer))["already_stored"] == 1
        ok(nation.call("PUT", "/holds", {"entries": False}, org=SUZU))
        nation.enter(TARO, written_at=at(12, day=3), location="新しい避難所")
        nation.publish_all(SUZU, "172049")
        assert nation.inquire("relative")["answer"]["location"] == "新しい避難所"
        assert [nation.is_found(name) for name in ("待機中", "送信待ち", "狼煙かおる")] == [True, True, False]
        check_that_its_people_can_be_sought(nation)
