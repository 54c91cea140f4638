"""A restore does not undo the restrictions made since its backup."""

import re

import pytest

from tests.backups import anpi, done, failed
from tests.installation import Installation, eventually
from tests.nation import CHIYODA, EVERYBODY, FDMA, HANAKO, INQUIRER, TARO, Nation, ok, refused
from tests.silence import child_running, frozen

JIRO, SABURO, SHIRO = (TARO | {"name": f"消防　{name}郎"} for name in "次三四")


@pytest.fixture(scope="module")
def past(tmp_path_factory):
    """A backup, and the data as it stood some restrictions later."""
    home = tmp_path_factory.mktemp("past")
    with Installation(home) as old:
        nation, erased = Nation.open(old, "kept"), Nation.open(old, "erased")
        for each in (nation, erased):
            for person in (TARO, HANAKO, JIRO, SABURO, SHIRO):
                each.enter(person, location="避難所", consent=EVERYBODY)
            each.publish_all()
        ids = [*nation.states()]
        done(anpi("backup", home / "backup", "--data", old.data))
        nation.enter(TARO, protected=True)
        nation.mark(ids[0], "merge", other=ids[2])
        nation.mark(ids[0], "undo", other=ids[2])
        nation.enter(JIRO, consent={"others": False})
        nation.mark(ids[3], "remarks-review", limits={"acquaintance": False})
        nation.mark(nation.enter(SHIRO, protected=True), "protection-lift", reason="誤り")
        ok(erased.post("/closure", org=FDMA, role="admin"))
        ok(erased.post("/erasure", {"confirm": "erased"}, org=FDMA, role="admin"))
        assert "still running" in failed(
            anpi("restore", home / "backup", "--data", home / "new", "--old-data", old.data)
        )
        with frozen(child_running(old.process.pid, "nats-server")):
            nation.enter(HANAKO, protected=True)  # It is only in the outbox.
            old.process.kill()
    return home


def test_they_are_carried_over_from_the_old_data_and_can_be_lifted(past, tmp_path):
    said = done(anpi("restore", past / "backup", "--data", tmp_path / "data", "--old-data", past / "data"))
    assert "1 erasures" in said
    with Installation(tmp_path) as restored:
        nation = Nation(restored, "kept")
        eventually(lambda: nation.look_up(name=JIRO["name"]).is_success)
        assert {each["name"]: each["consent"] for each in nation.search(location="避難所")} == {
            JIRO["name"]: EVERYBODY | {"others": False},
            SABURO["name"]: EVERYBODY | {"acquaintance": False},
            SHIRO["name"]: EVERYBODY,
        }
        refused(Nation(restored, "erased").look_up(name=TARO["name"]), 410)
        hidden = {each["name"]: each["id"] for each in nation.area() if each.get("hidden")}
        assert hidden.keys() == {TARO["name"], HANAKO["name"]}
        nation.mark(hidden[TARO["name"]], "protection-lift", reason="本人の申し出")
        assert nation.is_found()


def test_without_the_old_data_nobody_is_answered_about_until_the_operator_says_so(past, tmp_path):
    assert "anpi open-answers" in done(anpi("restore", past / "backup", "--data", tmp_path / "data"))
    with Installation(tmp_path) as restored:
        nation = Nation(restored, "kept")
        eventually(lambda: restored.http.get("/readyz").is_success)
        inquiry = {"inquirer": INQUIRER | {"relation": "relative"}, "subject": TARO}
        assert "restored" in refused(nation.post("/search", {"name": "消防太郎"}, org=CHIYODA), 503)["detail"]
        for answer in (
            nation.look_up(name=TARO["name"]),
            nation.post("/inquiries", inquiry, org=CHIYODA),
            nation.call("GET", "/pfif?domain=example.jp"),
        ):
            refused(answer, 503)
        assert 'anpi_search_shut{cause="restored"} 1.0' in restored.http.get("/metrics").text
        nation.enter(TARO, protected=True)
        done(restored.anpi("open-answers"))
        eventually(lambda: nation.look_up(name=JIRO["name"]).is_success)
        assert (nation.is_found(), nation.is_found(JIRO["name"])) == (False, True)

        nation.enter({"name": "復元 後"}, consent=EVERYBODY)
        nation.publish_all()
        pfif = nation.call("GET", "/pfif?domain=example.jp").text
        numbers = sorted(map(int, re.findall(r"person_record_id>example.jp/person.kept.(\d+)", pfif)))
        assert numbers[0] <= 5
        assert numbers[-1] > 10_000, "a number that the lost data may have given to someone else"


def test_the_data_of_another_installation_is_not_taken_for_the_old_data(past, one_machine, tmp_path):
    words = ("restore", past / "backup", "--data", tmp_path / "data")
    assert "another installation" in failed(anpi(*words, "--old-database-url", one_machine.database_url("postgres")))
    assert not (tmp_path / "data").exists()
