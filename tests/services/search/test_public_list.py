import pytest

from tests.nation import EVERYBODY, FDMA, HANAKO, ISHIKAWA, SUZU, TARO, WAJIMA, at, ok

ALLOWED = {"status": "deceased", "consent": {"others": True}}


@pytest.fixture
def listed(installation, nation):
    def listed(kind="consenting", org=WAJIMA):
        with installation.browser(org, "organiser") as browser:
            page = browser.get(f"/incidents/{nation.id}/public-list", params={"kind": kind}).raise_for_status().text
        rows = page.partition("<tbody>")[2].partition("</tbody>")[0].split("<tr>")[1:]
        return sorted([cell.partition("<")[0] for cell in row.split("<td>")[1:]] for row in rows)

    return listed


def test_a_list_has_only_what_was_allowed_to_every_class(nation, listed):
    nation.enter({"name": "一部　同意"}, location="訓練第一避難所", birth_date="S55.4.1", consent={"others": ["name"]})
    nation.enter({"name": "居所　秘密"}, location="訓練第一避難所", consent={"family": ["name"], "others": True})
    nation.enter({"name": "家族　拒否"}, consent={"family": False, "others": True})
    nation.enter({"name": "未だ　確認"})
    nation.publish_all()
    assert listed() == [["一部　同意", "", "", "", "", ""], ["居所　秘密", "", "", "", "", ""]]


def test_the_dead_and_those_who_cannot_speak_have_lists_of_name_age_and_municipality(nation, listed):
    nation.enter(TARO | ALLOWED, death_time="2025-06-17 10:00", location="訓練遺体安置所")
    nation.enter(HANAKO, status="deceased", consent={"others": ["name", "status"]})
    nation.enter({"name": "遺族　未確認"}, status="deceased")
    nation.enter(HANAKO, name="生前　同意", consent=EVERYBODY)
    nation.enter(HANAKO, name="生前　同意", status="deceased")
    nation.enter({"name": "遺族　反対"}, status="deceased", consent={"others": False})
    nation.enter({"name": "意識　不明"}, status="injured", description="意思確認不可", location="訓練総合病院")
    nation.enter({"name": "備考　記載"}, status="injured", remarks="意思確認不可")
    nation.publish_all()
    assert listed("deceased") == [[TARO["name"], "20歳", "東京都千代田区"], [HANAKO["name"], "", ""]]
    assert sorted(listed("unable")) == [["備考　記載", "", ""], ["意識　不明", "", ""]]
    assert listed() == []


def test_a_body_lists_its_own_and_not_one_whom_another_body_protects(nation, listed):
    nation.enter(TARO, consent=EVERYBODY)
    nation.enter({"name": "珠洲の　人"}, SUZU, consent=EVERYBODY)
    nation.publish_all(WAJIMA, SUZU)
    assert [len(listed(org=org)) for org in (WAJIMA, SUZU, ISHIKAWA, FDMA)] == [1, 1, 2, 2]
    nation.enter(TARO, SUZU, protected=True)
    assert listed() == []


def test_a_list_reflects_the_bodys_own_corrections_before_they_are_reported(nation, listed):
    nation.enter(TARO | ALLOWED, written_at=at(9))
    deleted = nation.enter({"name": "誤り　入力"} | ALLOWED)
    nation.enter(TARO | ALLOWED, name="保留　訂正", written_at=at(9))
    nation.enter({"name": "変わら　ず"} | ALLOWED)
    nation.enter(HANAKO, consent=EVERYBODY, location="訓練第一避難所", written_at=at(9))
    nation.publish_all()
    nation.mark(nation.enter(TARO, written_at=at(10)), "settlement")
    nation.mark(deleted, "deletion")
    moved = nation.enter(HANAKO, consent=EVERYBODY, location="訓練第二避難所")
    ok(nation.call("PUT", "/holds", {"entries": True}))
    nation.enter(TARO, name="保留　訂正", written_at=at(10))
    assert [name for name, *_ in listed("deceased")] == ["変わら　ず"]
    assert [row[-1] for row in listed()] == ["訓練第二避難所"]
    assert len(listed("deceased", ISHIKAWA)) == 4
    nation.mark(nation.search(name="変わら　ず")[0]["id"], "deletion", ISHIKAWA)
    assert listed("deceased") == []
    nation.mark(moved, "deletion")
    assert HANAKO["name"] not in nation.call("GET", "/pfif?domain=wajima.example").raise_for_status().text


def test_remarks_keep_someone_off_a_list_without_consent_until_an_organiser_has_read_them(nation, listed):
    unread = nation.enter(TARO, description="意思確認不可", remarks="ご家族はそっとしておいてほしいとのこと")
    nation.enter({"name": "遺族　反対"}, status="deceased", remarks="遺族が公表に反対", consent={"others": True})
    nation.enter({"name": "遺族　同意"}, status="deceased", remarks="所持品は警察", consent={"others": True})
    nation.enter({"name": "意識　不明"}, remarks="意思確認不可。家族が難色")
    nation.enter(HANAKO, SUZU, remarks="家族は難色", written_at=at(9))
    nation.enter(HANAKO, description="意思確認不可")
    nation.publish_all(WAJIMA, SUZU)
    for org in (WAJIMA, FDMA):
        assert ([name for name, *_ in listed("deceased", org)], listed("unable", org)) == (["遺族　同意"], [])
    nation.mark(unread, "remarks-review", limits={})
    assert [name for name, *_ in listed("unable", FDMA)] == [TARO["name"]]
