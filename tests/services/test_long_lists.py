"""Pages that stop counting at 1,000, and find their rows in several ways, against the API's exact answers."""

import re
from contextlib import ExitStack
from datetime import date, timedelta

import httpx
import pytest

from shared.japanese.folding import fold
from tests.installation import eventually
from tests.nation import FDMA, SUZU, TARO, WAJIMA, at, ok

MANY = 1300


def person(n, surname):
    born = date(1940, 1, 1) + timedelta(3 * n)
    name = f"{surname}　{chr(0x5000 + n)}{chr(0x6000 + n)}"
    return {"name": name, "birth_date": str(born), "sex": "male", "address": f"石川県輪島市訓練町{n}番地"}


@pytest.fixture(scope="module")
def page(installation):
    with ExitStack() as stack:
        browsers = {}

        def page(nation, path, org=WAJIMA, role="organiser", **form):
            if (org, role) not in browsers:
                browser = httpx.Client(base_url=installation.url, trust_env=False, timeout=60, params={"lang": "en"})
                browsers[org, role] = stack.enter_context(browser)
                browser.post(
                    "/sign-in", data=next(a for a in installation.accounts() if a["user"].endswith(f"{org}-{role}"))
                )
            browser, url = browsers[org, role], f"/incidents/{nation.id}/{path}"
            return (
                (browser.get(url, params=form) if "review" in path else browser.post(url, data=form))
                .raise_for_status()
                .text
            )

        yield page


def names(html):
    return re.findall(r'class="name"[^>]*>([^<]+)<', html)


def every_name(page, *where, **form):
    found, after = [], [""]
    while after:
        html = page(*where, after=after[0], **form)
        found += names(html)
        after = re.findall(r'name="after" value="([^"]+)"', html)
    return found


@pytest.fixture(scope="module")
def crowd(open_incident):
    """Half are 山田, of whom one is hidden, one has a later entry without the reading, and one is in conflict."""
    nation = open_incident()
    people = [
        person(n, "山田") | {"kana": "ヤマダ", "location": f"第{n % 3}避難所"}
        if n % 2
        else person(n, "石井") | {"location": "体育館"}
        for n in range(2 * MANY + 40)
    ]
    people[1]["protected"], people[5]["status"] = True, "deceased"
    for start in range(0, len(people), 500):
        ok(nation.post("/entries", people[start : start + 500], role="input"))
    nation.enter(person(3, "山田"), location="病院"), nation.enter(person(5, "山田"), location="病院")
    nation.mark(nation.enter(person(2, "石井"), kana="ヤマダ"), "withdrawal")
    for n in (1, 3, 5):
        nation.enter(person(n + 9000, "山田"), org=SUZU)
    nation.publish_all(WAJIMA, SUZU)
    eventually(lambda: nation.is_found(person(9005, "山田")["name"]) and nation.get("/suspects")["unmatched"] == 0, 120)
    return nation


def by_the_api(nation, org=WAJIMA, **criteria):
    pages, asked = [], {"mode": "partial", "limit": 1000, **criteria}
    while not pages or pages[-1]["next"]:
        pages.append(ok(nation.post("/search", asked | {"after": pages[-1]["next"] if pages else None}, org=org)))
    found = [entry["name"] for each in pages for entry in each["items"]]
    assert pages[0]["total"] == len(found)
    return found


@pytest.mark.parametrize(
    ("criteria", "org", "says"),
    [
        ({"name": "やまだ"}, WAJIMA, "Over 1,000"),
        ({"name": "井"}, WAJIMA, "Over 1,000"),
        ({"location": "避難所"}, WAJIMA, "Over 1,000"),
        ({"name": "山田", "location": "第1"}, WAJIMA, "Entries: 440"),
        ({"name": "山田"}, SUZU, "Entries: 3<"),
    ],
)
def test_the_pages_of_an_area_hold_what_the_api_finds(crowd, page, criteria, org, says):
    assert says in page(crowd, "area", org, **criteria)
    expected = by_the_api(crowd, org, scope="own", **criteria)
    assert every_name(page, crowd, "area", org, order="newest", **criteria) == expected[::-1]


def test_a_page_by_reading_goes_on_where_the_last_one_ended(crowd, page):
    expected = sorted(by_the_api(crowd, scope="own", name="石井"), key=fold)
    assert every_name(page, crowd, "area", name="石井", order="reading") == expected


def test_an_earlier_reading_finds_someone_for_an_organiser_but_not_for_a_clerk(crowd, page):
    moved = {person(n, "山田")["name"] for n in (3, 5)}
    assert set(names(page(crowd, "stays", name="やまだ", location="病院"))) == moved
    assert set(names(page(crowd, "stays", role="input", name="山田", location="病院"))) == moved
    assert names(page(crowd, "stays", role="input", name="やまだ", location="病院")) == []


def test_the_pages_of_a_search_hold_what_the_api_finds_and_nobody_hidden(crowd, page):
    assert "over 1,000" in page(crowd, "search", FDMA, mode="partial", name="山田")
    found = every_name(page, crowd, "search", FDMA, mode="partial", name="山田")
    assert found == by_the_api(crowd, name="山田")
    assert (len(found), person(1, "山田")["name"] in found) == (MANY + 20 - 1 + 3, False)


def test_a_small_area_lists_its_suspects_once_each_among_the_many_of_the_incident(nation, page):
    for n in range(12):
        nation.enter(person(n, "山田")), nation.enter(person(n, "山田"), address="石川県輪島市演習町1番地")
    first, second, third = (
        nation.enter(TARO, org=SUZU, written_at=at(n), address=f"石川県珠洲市{town}町1番地")
        for n, town in enumerate(["訓練", "演習", "試験"])
    )
    eventually(lambda: nation.get("/suspects", org=SUZU)["total"] == 3)
    nation.mark(first, "merge", other=second, org=SUZU)
    [pair] = nation.get("/suspects", org=SUZU)["items"]
    assert {entry["id"] for entry in pair["entries"]} == {second, third}
    assert nation.get("/suspects", org=SUZU)["total"] == 1
    pages = [page(nation, "review/suspects", start=start) for start in (0, 10)]
    assert [html.count('<section class="card">') for html in pages] == [10, 2]


def test_namesakes_follow_the_pressing_items_until_every_two_are_decided(nation):
    nation.enter(person(9, "石井"), status="deceased"), nation.enter(person(9, "石井"))
    groups = []
    for n in range(3):
        groups.append([nation.enter(person(n, "山田"), address=f"石川県輪島市{town}町1番地") for town in "甲乙丙"])
        nation.area()

    def listed(limit):
        pages = [nation.get(f"/review?limit={limit}&after={start}") for start in range(0, 6, limit)]
        items = [{entry["id"] for entry in item["entries"]} for each in pages for item in each["items"]]
        assert {each["total"] for each in pages} == {len(items)}
        return items[1:]

    assert listed(1) == listed(2) == [*map(set, groups)]
    a, b, c = groups[1]
    nation.mark(a, "distinction", other=b), nation.mark(a, "distinction", other=c)
    assert listed(2) == [*map(set, groups)]
    nation.mark(b, "merge", other=c)
    assert listed(2) == [set(groups[0]), set(groups[2])]
