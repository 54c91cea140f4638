"""Which changes a report carries, and whether they have gone further."""

from tests.nation import FDMA, HANAKO, ISHIKAWA, SUZU, TARO, WAJIMA, ok


def passed_on(nation, org=WAJIMA):
    """Of the reports that the body sent, the earliest first."""
    return [each["passed_on"] for each in reversed(nation.get("/reports", org=org)["items"]) if each["sender"] == org]


def test_through_leaves_out_the_changes_beyond_the_page_that_was_read(nation):
    ids = []
    for n in range(3):
        ids.append(nation.enter({"name": f"訓練 {n}"}))
        nation.get("/changes")
    assert nation.report(through="0") == 0
    through = nation.get("/changes?limit=2")["through"]
    assert [nation.report(through=through), nation.report(through=through)] == [2, 0]
    assert nation.states(ISHIKAWA).keys() == set(ids[:2])
    assert [change["entry"]["id"] for change in nation.get("/changes")["items"]] == ids[2:]


def test_through_does_not_send_an_entry_that_was_withdrawn_after_the_list_was_read(nation):
    mistaken, right = nation.enter(TARO), nation.enter(HANAKO)
    through = nation.get("/changes")["through"]
    nation.mark(mistaken, "withdrawal")
    assert nation.report(through=through) == 1
    assert nation.states(ISHIKAWA).keys() == {right}


def test_through_limits_a_publication_and_an_urgent_report(nation):
    nation.enter(TARO, org=FDMA, status="deceased"), nation.enter({"name": "訓練 無事"}, org=FDMA)
    through = nation.get("/changes", org=FDMA)["through"]
    nation.enter(HANAKO, org=FDMA, status="deceased")
    assert nation.get("/changes", org=FDMA)["total"] == 3
    assert nation.report(FDMA, through=through, urgent_only=True) == 1
    assert (nation.is_found(), nation.is_found(HANAKO["name"])) == (True, False)


def test_a_report_is_passed_on_only_once_all_of_it_is(nation):
    nation.enter(TARO, status="deceased"), nation.enter(HANAKO)
    nation.report()
    assert (nation.report(ISHIKAWA, urgent_only=True), passed_on(nation)) == (1, [False])
    nation.report(ISHIKAWA)
    nation.enter({"name": "訓練 後"})
    nation.report()
    assert passed_on(nation) == passed_on(nation) == [True, False]
    assert passed_on(nation, ISHIKAWA) == [False, False]
    nation.report(FDMA)
    assert (passed_on(nation, ISHIKAWA), passed_on(nation, FDMA)) == ([True, True], [True])


def test_a_report_that_waits_outside_the_receivers_area_is_not_passed_on(nation):
    ok(nation.call("PUT", "/holds", {"reports": True}, org=ISHIKAWA))
    nation.enter(TARO)
    assert (nation.report(), nation.report(ISHIKAWA), passed_on(nation)) == (1, 0, [False])
    ok(nation.call("PUT", "/holds", {"reports": False}, org=ISHIKAWA))
    assert (nation.report(ISHIKAWA), passed_on(nation)) == (1, [True])


def test_a_direct_report_of_what_was_stuck_is_passed_on_only_once_fdma_publishes(nation):
    nation.enter(TARO)
    assert [nation.report(), nation.report(direct=True)] == [1, 1]
    assert passed_on(nation) == [False, False]
    nation.report(FDMA)
    assert passed_on(nation) == [False, True]


def test_the_history_pages_through_what_was_sent_and_received_together(nation):
    senders = [WAJIMA, SUZU, ISHIKAWA, WAJIMA, ISHIKAWA]
    for n, org in enumerate(senders):
        nation.enter({"name": f"訓練 {n}"}, org=org)
        nation.report(org)
    pages = [nation.get("/reports?limit=2", org=ISHIKAWA)]
    while after := pages[-1]["next"]:
        pages.append(nation.get(f"/reports?limit=2&after={after}", org=ISHIKAWA))
    assert [each["sender"] for page in pages for each in page["items"]] == senders[::-1]
    assert [page["total"] for page in pages] == [5, 5, 5]
