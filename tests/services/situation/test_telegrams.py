import os
from datetime import datetime, timedelta
from itertools import permutations
from pathlib import Path
from uuid import uuid4

import pytest

from services.situation.intensity import municipality_at
from services.situation.telegrams.events import ReceivedTelegram, changed_messages, event_of, id_of_its_event
from services.situation.telegrams.parser import LARGEST, NANKAI_TITLES, read_telegram
from services.situation.thresholds import Thresholds, ThresholdsByBody
from shared.bodies import bodies
from shared.japanese.dates import JAPAN
from shared.problems import Invalid
from tests.installation import eventually
from tests.nation import FDMA, ISHIKAWA, SUZU, WAJIMA, Nation, ok, refused
from tests.situation import NOTO, send, telegram

USUAL = ThresholdsByBody({})
NINE = datetime(2025, 9, 1, 9, tzinfo=JAPAN)
FLASH = "<Intensity><Observation><Pref><Code>17</Code><Area><MaxInt>6-</MaxInt></Area></Pref></Observation></Intensity>"
ADVISORY = "<EarthquakeInfo><InfoSerial><Name>{}</Name></InfoSerial></EarthquakeInfo>"


def event(*contents):
    return event_of(
        [ReceivedTelegram(read_telegram(each), NINE + timedelta(minutes=n)) for n, each in enumerate(contents)]
    )


def felt(found):
    return {body: each.intensity for body, each in found.shaking.items()}


def test_the_example_is_read():
    read = read_telegram((Path(__file__).parents[3] / "examples/telegram.xml").read_bytes())
    assert read.intensities == {ISHIKAWA: "6+", WAJIMA: "6+", SUZU: "5-", "172022": "4"}
    assert (read.status, read.magnitude, read.epicentre, read.origin_time) == ("drill", 6.8, "石川県能登地方", NINE)


def test_a_body_has_the_highest_of_its_wards_and_parts_and_an_old_code_counts_for_the_prefecture():
    cities = {"0410100": "4 ", "0410500": "5+", "0421301": "6-", "0421302": "5-", "0452100": "7", "1310100": "3"}
    read = read_telegram(telegram(cities | {"0636500": "震度５弱以上未入電"}))
    assert read.intensities == {"040002": "7", "041009": "5+", "042137": "6-", "130001": "3", "131016": "3"}
    assert (read.unreceived, read.unknown_codes, read.magnitude) == (["063657"], ["0452100"], None)


@pytest.mark.parametrize(
    ("code", "city"),
    [
        ("1411800", "横浜市"),
        ("1413700", "川崎市"),
        ("1415300", "相模原市"),
        ("2712800", "大阪市"),
        ("2714700", "堺市"),
        ("2210300", "静岡市"),
        ("2213800", "浜松市"),
        ("4010900", "北九州市"),
        ("4013700", "福岡市"),
        ("1312300", "江戸川区"),
    ],
)
def test_a_ward_belongs_to_its_city(code, city):
    assert bodies()[municipality_at(code)].name == city


def test_every_municipality_is_found_by_its_code():
    codes = [code for code, body in bodies().items() if body.tier == "municipality"]
    assert [municipality_at(code[:5] + "00") for code in codes] == codes


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "not XML"),
        (telegram()[:-20], "not XML"),
        (b'<!DOCTYPE a [<!ENTITY x SYSTEM "telegram.xml">]><Report>&x;</Report>', "DOCTYPE"),
        (b'<?xml version="1.0" encoding="EUC-KR"?><Report/>', "UTF-8"),
        (b'<?xml version="1.0" encoding="nothing"?><Report/>', "UTF-8"),
        (b"<a>" * 31, "30 deep"),
        (b"<a>" + b"<b/>" * 200_000, "200,000"),
        (b" " * (LARGEST + 1), "4 MiB"),
        (b"<feed/>", "no Report"),
        (telegram(title="津波警報"), "Control/Title"),
        (telegram(status="本番"), "Control/Status"),
        (telegram(event="../x"), "EventID"),
        (telegram({"1720400": "8"}), "MaxInt"),
        (telegram({"17204": "3"}), "City/Code"),
        (telegram({"9920400": "3"}), "Pref/Code"),
        (telegram().replace(b"2025-09-01T00", b"0001-01-01T00"), "DateTime"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_what_is_not_such_a_telegram_is_refused_with_the_reason(content, said):
    with pytest.raises(Invalid) as refusal:
        read_telegram(content)
    assert said in refusal.value.phrase.en


def test_telegrams_leave_the_same_picture_in_any_order():
    flash, late_flash = (telegram(minute=n, title="震度速報", body=FLASH) for n in (2, 9))
    corrected = telegram({"1720400": "5+"}, minute=8, action="訂正")
    for order in permutations([flash, late_flash, telegram(), corrected]):
        assert felt(event(*order)) == {ISHIKAWA: "5+", WAJIMA: "5+"}
    cancelled = telegram(minute=7, action="取消", body="<Text>取消</Text>")
    for order in permutations([telegram(), cancelled]):
        assert (event(*order).cancelled, felt(event(*order)), event(*order).proposal(USUAL)) == (True, {}, None)
    assert felt(event(flash, telegram(), cancelled)) == {ISHIKAWA: "6-"}
    assert felt(event(telegram(), cancelled, corrected))[WAJIMA] == "5+"


@pytest.mark.parametrize(("intensity", "told"), [("1", 1), ("2", 1), ("3", 20), ("4", 21)])
def test_the_prefecture_then_its_19_municipalities_then_fdma_are_told(intensity, told):
    notified = changed_messages(None, event(telegram({"1720400": intensity})), USUAL)
    assert (len(notified), ISHIKAWA in notified, FDMA in notified) == (told, True, intensity == "4")


def test_only_news_is_told_and_a_prefecture_sets_its_own_thresholds():
    first, worse = telegram(), telegram(NOTO | {"1720500": "6-"}, minute=6)
    assert "to FDMA too" in changed_messages(None, event(first), USUAL)[WAJIMA].en
    assert changed_messages(event(first), event(first, worse), USUAL).keys() == {SUZU}
    cancelled = changed_messages(event(first), event(first, telegram(minute=7, action="取消")), USUAL)
    assert (len(cancelled), {each.en for each in cancelled.values()}) == (21, {"It has been cancelled."})
    assert changed_messages(None, event(telegram(status="試験")), USUAL) == {}
    weak = event(telegram({"1720400": "2", "1620100": "2"}))
    assert len(changed_messages(None, weak, ThresholdsByBody({ISHIKAWA: Thresholds(notify_municipalities="2")}))) == 21


@pytest.mark.parametrize(("keyword", "proposed"), [("調査中", False), ("巨大地震警戒", True), ("調査終了", False)])
def test_a_nankai_advisory_reaches_every_body_with_its_keyword(keyword, proposed):
    advisory = event(telegram(title="南海トラフ地震臨時情報", body=ADVISORY.format(keyword)))
    assert (advisory.name.ja, bool(advisory.proposal(USUAL))) == (f"南海トラフ地震臨時情報（{keyword}）", proposed)
    assert len(changed_messages(None, advisory, USUAL)) == 1741 + 47 + 1


def test_a_commentary_leaves_the_advisory_standing_and_a_withdrawn_duty_is_announced():
    advisory, commentary = (read_telegram(telegram(title=title, body="<Text/>")) for title in NANKAI_TITLES)
    assert id_of_its_event(advisory) != id_of_its_event(commentary)
    told = [telegram(minute=2, title="震度速報", body=FLASH), telegram()]
    assert (
        "no longer" in changed_messages(event(*told), event(*told, telegram(minute=7, action="取消")), USUAL)[WAJIMA].en
    )


def test_a_telegram_notifies_once_and_starts_duties_in_the_incident_that_it_proposes(installation):
    content = telegram(event=uuid4().hex)
    taken, again = (ok(send(installation, content)) for _ in range(2))
    assert (taken["intensities"][WAJIMA], taken["notified"], again["repeated"], again["notified"]) == (
        "6+",
        21,
        True,
        0,
    )
    inbox = ok(installation.call("GET", "/notices?limit=1", SUZU, "counter"))["items"]
    assert (inbox[0]["drill"], "珠洲市は震度5弱。30分以内" in inbox[0]["receipt"]["detail"]) == (True, True)

    ok(installation.call("POST", "/incidents", FDMA, "admin", json=taken["proposed_incident"]))
    nation = Nation(installation, taken["proposed_incident"]["id"])
    duties = nation.get("/operations", org=FDMA)["duties"]
    assert [(each["body"], each["owes"], each["direct"]) for each in duties] == [
        (WAJIMA, "first", True),
        (ISHIKAWA, "first", False),
        (SUZU, "first", False),
    ]
    assert ok(send(installation, telegram(event=taken["event_id"], minute=9, action="取消")))["intensities"] == {}
    assert nation.get("/damage/duties", org=FDMA)["items"] == []


def test_a_drills_telegram_never_touches_a_real_earthquake_or_incident(one_machine):
    id, real = uuid4().hex, {"name": "本番", "law": "disaster"}
    actual, drill = (ok(send(one_machine, telegram(event=id, status=status))) for status in ("通常", "訓練"))
    assert (actual["event"] != drill["event"], actual["proposed_incident"]["drill"]) == (True, False)
    ok(one_machine.call("POST", "/incidents", FDMA, "admin", json=real | {"id": drill["proposed_incident"]["id"]}))
    moved = {"incident": Nation.open(one_machine).id}
    refused(one_machine.call("PUT", f"/telegrams/events/{actual['event']}", FDMA, "admin", json=moved), 422)
    nation = Nation(one_machine, drill["proposed_incident"]["id"])
    assert nation.get("/damage/duties", org=FDMA)["items"] == []
    refused(
        one_machine.call("PUT", f"/telegrams/events/{drill['event']}", FDMA, "admin", json={"incident": nation.id}), 422
    )


def test_the_watched_folder_takes_a_telegram_and_puts_a_bad_file_aside(one_machine):
    folder, id = one_machine.data / "telegrams", uuid4().hex
    (folder / "bad.xml").write_text("<Report>")
    os.utime(folder / "bad.xml", (0, 0))
    (folder / "half.xml").write_bytes(telegram(event=id)[:200])
    eventually((folder / "refused/bad.txt").exists)
    assert ("not XML" in (folder / "refused/bad.txt").read_text(), (folder / "half.xml").exists()) == (True, True)
    (folder / "half.xml").write_bytes(telegram(event=id))
    eventually((folder / "done/half.xml").exists)
    assert ok(one_machine.call("GET", "/telegrams/events?limit=1", WAJIMA, "counter"))["items"][0]["event_id"] == id


def test_a_telegram_dropped_in_the_folder_tells_a_body_once_and_gives_its_deadline_by_the_clock(one_machine):
    folder, id = one_machine.data / "telegrams", uuid4().hex
    nation, seen = Nation.open(one_machine, f"drill-eq-{id}"), "/notices?limit=2"
    last = ok(one_machine.call("GET", seen, SUZU, "counter"))["items"][:1]
    for name in ("first", "again"):
        (folder / f".{name}").write_bytes(telegram(event=id))
        (folder / f".{name}").rename(folder / f"{id}-{name}.xml")
    eventually(lambda: len([*folder.glob(f"done/{id}-*")]) == 2)
    told, *before = ok(one_machine.call("GET", seen, SUZU, "counter"))["items"]
    due = datetime.fromisoformat(nation.get("/damage/duties", org=SUZU)["items"][0]["due"])
    assert told["receipt"]["detail"].endswith(f"期限は{due.year}年{due.month}月{due.day}日 {due:%H:%M}です。")
    assert before == last


def test_a_stronger_reading_does_not_move_the_deadline():
    told = [telegram(), telegram(NOTO | {"1720500": "6-"}, minute=6)]
    assert changed_messages(event(told[0]), event(*told), USUAL)[SUZU].en.endswith("That is by 2025-09-01 09:30.")


def test_a_telegram_is_read_in_the_japanese_encoding_that_it_declares():
    content = telegram()
    text = '<?xml version="1.0" encoding="EUC-JP"?>' + content.decode().split("?>")[-1]
    assert read_telegram(text.encode("euc_jp")) == read_telegram(content)


def test_an_earthquake_starts_duties_in_a_prefectures_own_incident_and_nobody_outside_learns_of_that(installation):
    first, second = (ok(send(installation, telegram(NOTO, event=uuid4().hex))) for _ in range(2))
    own = Nation.open(installation, f"{first['proposed_incident']['id']}-{ISHIKAWA}", by=ISHIKAWA)
    other = Nation.open(installation, by=ISHIKAWA)

    def owing(nation):
        return {duty["body"] for duty in nation.get("/damage/duties", org=ISHIKAWA)["items"]}

    def incidents(org):
        listed = ok(installation.call("GET", "/telegrams/events?limit=2", org, "organiser"))["items"]
        return [each["incident"] for each in reversed(listed)]

    def put(event, org):
        path = f"/telegrams/events/{event['event']}"
        return installation.call("PUT", path, org, "organiser", json={"incident": other.id})

    assert (WAJIMA in owing(own), owing(other)) == (True, set())
    assert [put(second, org).status_code for org in (FDMA, WAJIMA, ISHIKAWA)] == [422, 403, 200]
    assert WAJIMA in owing(other)
    assert (incidents(WAJIMA), incidents(FDMA)) == ([own.id, other.id], [None, None])
    ok(put(first, ISHIKAWA))
    assert owing(own) == set()
