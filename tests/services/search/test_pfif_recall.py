import time
from datetime import UTC, datetime
from uuid import UUID, uuid4

import pytest

from services.search.shown_people import read_shown
from shared.audit import Note
from shared.japanese.dates import now
from shared.messages.events import NO_INCIDENT, Noted
from tests.nation import CHIYODA, EVERYBODY, HANAKO, ISHIKAWA, NOBODY, SUZU, TARO, WAJIMA, at
from tests.pfif import Repository, people_in, placeholders_in


def export(nation, org=WAJIMA, domain="city.example"):
    return nation.call("GET", f"/pfif?domain={domain}", org=org).raise_for_status().content


def test_a_later_file_replaces_what_may_no_longer_be_told(nation):
    repository = Repository()
    nation.enter(TARO, written_at=at(1), location="体育館", contact="090-0000-0001", consent=EVERYBODY)
    nation.enter(HANAKO, written_at=at(1), location="公民館", consent=EVERYBODY)
    mistake = nation.enter(HANAKO, written_at=at(2), location="病院", status="deceased", consent=EVERYBODY)
    nation.publish_all()
    repository.take(export(nation))
    assert repository.places() == [(TARO["name"], ["体育館"]), (HANAKO["name"], ["病院"])]

    nation.mark(mistake, "withdrawal")
    nation.publish_all()
    nation.enter(TARO, written_at=at(3), consent={"others": ["name"]})  # It is not reported.
    assert placeholders_in(repository.take(export(nation))) == []
    assert repository.places() == [(TARO["name"], [None]), (HANAKO["name"], ["公民館"])]
    assert [word for word in ("090", "2004", "霞", "believed_dead") if word in str(repository.shown())] == []
    assert "（2025-09-01 01:00 現在）" in str(repository.shown())


def test_whoever_may_no_longer_go_out_is_recalled_and_nobody_else_leaves_a_trace(nation):
    repository = Repository()
    names = ["保護 一", "拒否 二", "削除 三", "取消 四", "重複 五", "重復 五", "家族だけ 六", "残る 七"]
    people = {name: TARO | {"name": name} for name in names}
    ids = {name: nation.enter(person, written_at=at(1), consent=EVERYBODY) for name, person in people.items()}
    nation.enter({"name": "初めから 八"}, protected=True, consent=EVERYBODY)
    nation.enter({"name": "書き出す前 九"}, consent=EVERYBODY)
    nation.publish_all()
    nation.enter({"name": "書き出す前 九"}, protected=True)
    first = repository.take(export(nation))
    assert len(people_in(first)) == len(names)

    nation.enter(people["保護 一"], protected=True, org=CHIYODA)
    nation.enter(people["拒否 二"], consent=NOBODY)
    nation.enter(people["家族だけ 六"], consent={"others": False})
    nation.mark(ids["削除 三"], "deletion")
    nation.mark(ids["取消 四"], "withdrawal")
    nation.mark(ids["重複 五"], "merge", other=ids["重復 五"])
    nation.publish_all()
    recalled = placeholders_in(export(nation))
    assert len(recalled) == 6
    assert set(recalled) < {person["person_record_id"] for person in people_in(first)}

    # The repository missed that file, and takes the next.
    assert placeholders_in(repository.take(export(nation))) == recalled
    assert sorted(name[-1] for name, _ in repository.places()) == ["七", "五"]
    for never_told in (export(nation, ISHIKAWA), export(nation, SUZU), export(nation, domain="other.example")):
        assert placeholders_in(never_told) == []


def test_someone_who_may_be_told_again_gets_a_new_record(nation):
    repository = Repository()
    nation.enter(TARO, written_at=at(1), location="体育館", consent=EVERYBODY)
    nation.publish_all()
    (first,) = people_in(repository.take(export(nation)))
    protection = nation.enter(TARO, written_at=at(2), location="公民館", protected=True, consent=EVERYBODY)
    repository.take(export(nation))
    assert repository.places() == []
    nation.mark(protection, "protection-lift", reason="本人の申し出")
    nation.publish_all()
    assert placeholders_in(repository.take(export(nation))) == [first["person_record_id"]]
    assert repository.places() == [(TARO["name"], ["公民館"])]


def export_as_release_0_1(nation, shown, more_than_it_names):
    """That release left only an audit note, named a record after its row, and named a note after the entry shown."""
    ids = b"".join(UUID(entry["id"]).bytes for entry in shown)
    count = 1001 if more_than_it_names else len(shown)
    who = ("organiser", WAJIMA, "organiser", "government", "127.0.0.1")
    audit_note = Note(uuid4(), now(), *who, "export", "export_pfif", 200, nation.id, "", count, ids)
    nation.installation.deliver(Noted(incident=NO_INCIDENT, area=NO_INCIDENT, notes=[audit_note]))
    rows = nation.installation.sql("search", "SELECT sequence, data FROM search.people WHERE incident = $1", nation.id)
    records = ""
    for entry in shown:
        (sequence,) = [row["sequence"] for row in rows if row["data"] and entry["id"] in str(read_shown(row["data"]))]
        written_at = datetime.fromisoformat(entry["written_at"]).astimezone(UTC)
        records += f"""<person><person_record_id>city.example/person.{nation.id}.{sequence}</person_record_id>
            <expiry_date>2999-01-01T00:00:00Z</expiry_date><source_date>{written_at:%FT%TZ}</source_date>
            <full_name>{entry["name"]}</full_name>
            <note><note_record_id>city.example/note.{entry["id"]}</note_record_id>
            <source_date>{written_at:%FT%TZ}</source_date>
            <last_known_location>{entry["location"]}</last_known_location></note></person>"""
    time.sleep(1)  # No upgrade takes less.
    return f'<pfif xmlns="http://zesty.ca/pfif/1.4">{records}</pfif>'


@pytest.mark.parametrize("large", [False, True])
def test_what_release_0_1_sent_is_replaced_or_recalled(nation, large):
    def enter(name, hour=1, **fields):
        nation.enter(TARO | {"name": f"訓練 {name}"}, written_at=at(hour), **{"consent": EVERYBODY} | fields)

    def export_as_before():
        nation.publish_all()
        repository.take(export_as_release_0_1(nation, nation.search("partial", name="訓練"), large))

    repository = Repository()
    for name in ("保護", "限定", "移動", "不変", "送る前"):
        enter(name, location="体育館")
    nation.publish_all()
    enter("送る前", 2, protected=True)
    export_as_before()
    enter("移動", 2, location="公民館")
    export_as_before()
    enter("保護", 3, protected=True)
    enter("限定", 3, consent={"others": ["name"]})
    enter("送った後", location="体育館")
    nation.publish_all()
    enter("送った後", 2, protected=True)

    sent = {person["full_name"]: person["person_record_id"] for person in repository.shown()}
    assert sorted(placeholders_in(repository.take(export(nation)))) == sorted([sent["訓練 保護"], sent["訓練 移動"]])
    assert repository.places() == [("訓練 不変", ["体育館"]), ("訓練 移動", ["公民館"]), ("訓練 限定", [None])]
