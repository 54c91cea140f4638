from shared.bodies import municipalities_under
from tests.nation import ISHIKAWA, SUZU, Nation, ok, refused

COUNTER = {"place": "県庁1階<b>", "hours": "9時から17時まで", "telephone": "076-000-0000"}


def put(installation, org, **contacts):
    return installation.call("PUT", "/contacts", org, "organiser", json=contacts)


def test_the_public_page_names_the_authority_and_the_counters_but_no_drill_or_closed_door(one_machine):
    real = Nation.open(one_machine, by=ISHIKAWA, drill=False, public_lookup=True)
    drill, private = Nation.open(one_machine), Nation.open(one_machine, by=ISHIKAWA, drill=False)
    revision = ok(put(one_machine, ISHIKAWA, department="危機対策課", counters=[COUNTER]))["revision"]
    page = one_machine.http.get("/public").text
    assert [each.id in page for each in (real, drill, private)] == [True, False, False]
    assert all(words in page for words in ("危機対策課", "県庁1階&lt;b&gt;", "9時から17時まで"))
    assert one_machine.http.get(f"/public/incidents/{drill.id}/lookup").is_success
    refused(put(one_machine, ISHIKAWA, revision=revision - 1), 409)
    assert (
        refused(put(one_machine, SUZU, counters=[{"place": "市役所"}]), 422)["errors"][0]["field"]
        == "counters[0].hours"
    )
    ok(put(one_machine, ISHIKAWA, revision=revision))
    assert "危機対策課" not in one_machine.http.get("/public").text


def test_many_counters_are_listed_by_prefecture(one_machine):
    towns = municipalities_under("010006")[:26]
    data = b'{"counters": [{"place": "yakuba", "hours": "9-17"}], "revision": 1}'
    one_machine.sql("registry", "INSERT INTO contacts SELECT unnest($1::text[]), $2", towns, data)
    try:
        first, own, other = (
            one_machine.http.get(f"/public{path}").text for path in ("", "/counters/010006", "/counters/170003")
        )
    finally:
        one_machine.sql("registry", "DELETE FROM contacts WHERE org = ANY($1)", towns)
    assert [page.count("yakuba") for page in (first, own, other)] == [0, 26, 0]
    assert "/public/counters/010006" in first
