"""Remarks are for the areas that hold the entry."""

from shared.messages.events import ChangesPublished
from tests.facts import record
from tests.nation import CHIYODA, FDMA, HANAKO, TARO, WAJIMA, ok
from tests.stored import text_by_table


def test_a_counter_sees_only_that_a_limit_applies_and_cannot_search_for_remarks(installation, nation):
    nation.enter(TARO, remarks="人工透析。居所は教えないで", location="避難所")
    ok(nation.upload(f"氏名,避難所,福祉の区分\n{HANAKO['name']},避難所,生活保護\n"))
    nation.publish_all()
    found = nation.search(location="避難所")
    assert {each["name"]: each.get("limited") for each in found} == {TARO["name"]: True, HANAKO["name"]: None}
    exported = nation.post("/search/export", {"location": "避難所", "format": "csv"}, org=CHIYODA, role="counter")
    stored = text_by_table(installation, "search", nation.id)
    assert TARO["name"] in exported.text
    for words in ("人工透析", "生活保護"):
        assert words not in f"{found}{exported.text}{stored}"
        assert nation.search("partial", remarks=words) == []
        for org in (WAJIMA, FDMA):
            assert len(nation.search("partial", org, "organiser", scope="own", remarks=words)) == 1


def test_an_event_that_was_sent_with_remarks_leaves_them_behind(installation, nation):
    facts = [record(incident=nation.id, remarks="人工透析")]
    installation.deliver(ChangesPublished(incident=nation.id, area=FDMA, facts=facts))
    assert "remarks" not in nation.search(name=TARO["name"])[0]
