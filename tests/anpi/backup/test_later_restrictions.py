"""A restore does not undo the restrictions made since its backup."""

import re

import pytest

from tests.backups import anpi, done, failed
from tests.conftest import errors_logged
from tests.installation import Installation, eventually
from tests.missing import candidates_of, load_list, public_list, public_names, publish, take_report
from tests.nation import CHIYODA, EVERYBODY, FDMA, HANAKO, INQUIRER, ISHIKAWA, TARO, Nation, ok, refused
from tests.shelters import add_shelter, public_shelters, tie
from tests.silence import child_running, frozen

JIRO, SABURO, SHIRO = (TARO | {"name": f"消防　{name}郎"} for name in "次三四")
# Each is in the backup's edition. All but the first have left the public list since.
STAYS, FAILED, OBJECTED, FOUND, REPORTED_AGAIN, LISTED = SOUGHT = (
    "朝市　一郎",
    "白米　千代",
    "曽々木　剛",
    "門前　あかね",
    "袖浜　治",
    "鳳至　みどり",
)
HIDING = HANAKO | {"name": LISTED}
DROPPED, MISTAKEN = (HANAKO | {"name": name, "birth_date": "1950-05-05"} for name in ("河井　すみれ", "町野　かえで"))


def fill_the_register(nation):
    """Returns the reports by name, and a 支援措置 list."""
    for person in (TARO, HIDING, DROPPED, MISTAKEN):
        nation.enter(person, consent=EVERYBODY)
    nation.publish_all()
    reports = {name: take_report(nation, name, district="訓練町") for name in SOUGHT}
    assert publish(nation, *reports.values())["count"] == len(SOUGHT)
    ok(load_list(nation, "residents", TARO, JIRO))
    eventually(lambda: candidates_of(nation, reports[LISTED]))
    return reports, ok(load_list(nation, "protected", DROPPED))["id"]


def take_names_off(nation, reports, earlier_list):
    ok(nation.post(f"/missing/{reports[FAILED]}/check", {"cleared": False}))
    ok(nation.post(f"/missing/{reports[OBJECTED]}/family", {"answer": "objects"}))
    ok(nation.post(f"/missing/{reports[FOUND]}/resolution", {"state": "found", "basis": "本人から電話"}))
    again = take_report(nation, REPORTED_AGAIN, district="訓練町")
    ok(nation.post(f"/missing/{again}/family", {"answer": "objects"}))
    ok(load_list(nation, "protected", HIDING, replaces=earlier_list, reason="期間の満了"))
    mistake = ok(load_list(nation, "protected", MISTAKEN))["id"]
    ok(nation.post(f"/references/{mistake}/erasure", {"reason": "誤り"}))
    eventually(lambda: public_names(nation) == [STAYS])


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
        with_a_register = Nation.open(old, "missing")
        reports, earlier_list = fill_the_register(with_a_register)
        _, secret = add_shelter(nation), add_shelter(nation, "訓練の家")
        tie(nation, secret)
        ok(nation.call("PUT", f"/shelters/{secret}/internet", {"open": True}, role="admin"))
        done(anpi("backup", home / "backup", "--data", old.data))
        ok(nation.call("PUT", f"/shelters/{secret}", {"confidential": True}))
        ok(nation.call("PUT", f"/shelters/{secret}/internet", {"open": False}, role="admin"))
        tie(nation, secret, "another-id")
        take_names_off(with_a_register, reports, earlier_list)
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


@pytest.fixture(scope="module")
def with_the_old_data(past, tmp_path_factory):
    home = tmp_path_factory.mktemp("carried")
    said = done(anpi("restore", past / "backup", "--data", home / "data", "--old-data", past / "data"))
    assert ("1 erasures" in said, "as they were in the old data: 5." in said) == (True, True), said
    with Installation(home) as restored:
        eventually(lambda: Nation(restored, "kept").look_up(name=JIRO["name"]).is_success)
        yield restored
    assert not errors_logged(restored)


def test_they_are_carried_over_from_the_old_data_and_can_be_lifted(with_the_old_data):
    nation = Nation(with_the_old_data, "kept")
    assert {each["name"]: each["consent"] for each in nation.search(location="避難所")} == {
        JIRO["name"]: EVERYBODY | {"others": False},
        SABURO["name"]: EVERYBODY | {"acquaintance": False},
        SHIRO["name"]: EVERYBODY,
    }
    refused(Nation(with_the_old_data, "erased").look_up(name=TARO["name"]), 410)
    hidden = {each["name"]: each["id"] for each in nation.area() if each.get("hidden")}
    assert hidden.keys() == {TARO["name"], HANAKO["name"]}
    nation.mark(hidden[TARO["name"]], "protection-lift", reason="本人の申し出")
    assert nation.is_found()


def test_a_shelter_stays_confidential_and_its_roster_closed(with_the_old_data):
    nation = Nation(with_the_old_data, "kept")
    assert [*public_shelters(nation)] == ["鳳至小学校"]
    assert [(each["users"], each["on_the_internet"]) for each in nation.get("/shelters/access")["items"]] == [
        ([], False)
    ] * 2


def test_no_name_returns_to_the_public_list_and_a_later_list_protects_until_it_is_erased(with_the_old_data):
    nation = Nation(with_the_old_data, "missing")
    assert public_names(nation) == [STAYS]
    eventually(lambda: not with_the_old_data.sql("missing", "SELECT FROM reports WHERE compared_as IS NULL"))
    standings = {(each["name"], each["publication"]) for each in nation.get("/missing")["items"]}
    kept_off = {(name, "kept_off") for name in (FAILED, OBJECTED, REPORTED_AGAIN, LISTED)}
    assert standings == {(STAYS, "published"), (FOUND, "unchecked"), *kept_off}

    def found():
        return [nation.is_found(person["name"]) for person in (HIDING, DROPPED, MISTAKEN)]

    assert found() == [False, False, True]
    _, earlier, later = (each["id"] for each in nation.get("/references")["items"])
    eventually(lambda: nation.get(f"/references/{later}")["accounted"] == 1)
    ok(nation.post(f"/references/{earlier}/erasure", {"reason": "期間の満了"}))
    assert found() == [False, True, True]
    ok(nation.post(f"/references/{later}/erasure", {"reason": "本人の申し出"}))
    assert found() == [True, True, True]


def test_the_register_its_editions_and_the_lists_come_back_and_go_on_being_compared(with_the_old_data):
    nation = Nation(with_the_old_data, "missing")
    assert len(nation.get(f"/missing/editions/{ISHIKAWA}/1")["items"]) == len(SOUGHT)
    reports = {each["name"]: each for each in nation.get("/missing")["items"]}
    assert [each["entry"]["name"] for each in reports[LISTED]["candidates"]] == [LISTED]
    residents = f"/references/{nation.get('/references')['items'][0]['id']}"
    assert nation.get(residents)["accounted"] == 1
    nation.enter(JIRO)
    arrived = nation.enter({"name": STAYS, "address": "石川県輪島市訓練町1番地"})
    eventually(lambda: candidates_of(nation, reports[STAYS]["id"]) == [arrived])
    eventually(lambda: nation.get(residents)["accounted"] == 2)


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
        with_a_register = Nation(restored, "missing")
        refused(public_list(with_a_register), 503)
        refused(with_a_register.post("/missing/editions", org=ISHIKAWA), 503)
        for path in ("", "/feed", "/file?format=xlsx"):
            page = restored.http.get(f"/public/incidents/missing/missing{path}")
            assert (page.status_code, STAYS in page.text) == (503, False)
        reports = {each["name"]: each["id"] for each in with_a_register.get("/missing")["items"]}
        ok(with_a_register.post(f"/missing/{reports[OBJECTED]}/family", {"answer": "objects"}))
        ok(with_a_register.post(f"/missing/{reports[FAILED]}/check", {"cleared": False}))
        ok(with_a_register.post(f"/missing/{reports[FOUND]}/resolution", {"state": "found", "basis": "本人から電話"}))
        ok(load_list(with_a_register, "protected", HIDING))
        nation.enter(TARO, protected=True)
        done(restored.anpi("open-answers"))
        eventually(lambda: public_list(with_a_register).is_success)
        assert public_names(with_a_register) == sorted([STAYS, REPORTED_AGAIN])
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
