"""One of everything that the service `missing` keeps, and the calls that make them. Everyone is invented."""

from itertools import cycle
from uuid import uuid4

from tests.accounts import from_address
from tests.installation import eventually
from tests.nation import ISHIKAWA, WAJIMA, ok

HEADINGS = "氏名,生年月日,性別,住所"
# Each tip comes from another address, so that no test uses up another's allowance.
_SENDERS = cycle(f"127.0.1.{number}" for number in range(1, 250))


def take_report(nation, name, org=WAJIMA, role="counter", **fields):
    return ok(nation.post("/missing", {"name": name, "municipality": WAJIMA} | fields, org=org, role=role))["id"]


def publish(nation, *reports):
    for report in reports:
        ok(nation.post(f"/missing/{report}/check", {"cleared": True}))
    return ok(nation.post("/missing/editions", org=ISHIKAWA))


def public_list(nation):
    return nation.installation.http.get(f"/api/v1/public/incidents/{nation.id}/missing")


def public_names(nation):
    return sorted(item["name"] for edition in ok(public_list(nation))["editions"] for item in edition["items"])


def candidates_of(nation, report, org=WAJIMA):
    """The ids of their entries."""
    return [each["id"] for each in nation.get(f"/missing/{report}", org=org)["candidates"]]


def send_tip(nation, name, message="無事です", **more):
    with from_address(next(_SENDERS), nation.installation.internet_url) as http:
        tip = {"name": name, "message": message, **more}
        return http.post(f"/api/v1/public/incidents/{nation.id}/missing/tips", json=tip)


def as_csv(*people):
    """Each is an entry's four items, as `tests.nation.TARO` has them."""
    rows = ([person[item] for item in ("name", "birth_date", "sex", "address")] for person in people)
    quoted = (",".join('"' + cell.replace('"', '""') + '"' for cell in row) for row in rows)
    return "\n".join([HEADINGS, *quoted, ""])


def upload(nation, path, content, org=WAJIMA, **fields):
    content = content.encode() if isinstance(content, str) else content
    return nation.call("POST", path, org=org, files={"file": ("x.csv", content)}, data=fields)


def load_list(nation, kind, *people, **fields):
    return upload(nation, "/references", as_csv(*people), kind=kind, **fields)


def _resident(name, day):
    return {"name": name, "birth_date": f"1941-02-{day:02}", "sex": "女", "address": f"石川県輪島市名簿町{day}番地"}


def missing_ids_of_one_of_each(nation, text, published_name="公表　さくら"):
    """All are 輪島市's, and `text` is only where no other municipality may read it. Reports must not be automatic."""
    said = {"district": "訓練町", "age": 83, "last_seen": text, "description": text}
    said["reporter"] = {"name": text, "relation": "長男", "contact": text}
    report = take_report(nation, published_name, kana="こうひょう　さくら", **said)
    other = take_report(nation, f"{text} 二", kana="べつじん　ふたば", **said)
    edition = publish(nation, report)
    assert edition["count"] == 1
    ok(send_tip(nation, "こうひょう　さくら", text, contact=text))

    hidden = {"name": "潜伏　ゆきの", "birth_date": "1966-06-06"}
    nation.enter(hidden, protected=True, location=text)
    about_hidden = take_report(nation, **hidden, description=text)
    eventually(lambda: candidates_of(nation, about_hidden, ISHIKAWA))
    ok(nation.post(f"/missing/{about_hidden}/confirmation", org=ISHIKAWA))

    residents = [_resident(f"{text} 松", 1), _resident("不在　竹子", 2), _resident(f"{text} 梅", 3)]
    reference = ok(load_list(nation, "residents", *residents, title=text))["id"]
    visits = [{"person": 1, "result": "safe", "location": text}, {"person": 2, "result": "missing"}]
    ok(nation.post(f"/references/{reference}/visits", {"visits": visits}))
    protected = ok(load_list(nation, "protected", _resident(f"保護 {text}", 28)))
    assert protected["in_force"]
    return {
        "missing_report": report,
        "other_missing_report": other,
        "prefecture": ISHIKAWA,
        "number": edition["number"],
        "tip": nation.get("/missing/tips")["items"][0]["id"],
        "confirmation": nation.get("/missing/confirmations")["items"][0]["id"],
        "reference": reference,
        "protected_list": protected["id"],
    }


def ids_in(path, ids):
    """`report` is also the name of a damage report's id. An erasure gets a list that no other route needs."""
    if "/missing/" in path:
        ids = ids | {"report": ids["missing_report"]}
    if path.endswith("{reference}/erasure"):
        ids = ids | {"reference": ids["protected_list"]}
    return ids


def good_body_for(path, ids):
    """A body or a form that gets past validation, to where it is asked whose the thing is."""
    subject = {"name": "書換　一", "municipality": WAJIMA}
    other, entry = {"other": ids["other_missing_report"]}, {"entry": str(uuid4())}
    by_ending = {
        "/missing": subject,
        "/missing/{report}": subject,
        "/amend": subject,
        "/reports/{report}": {"action": "family", "answer": "objects"},
        "/check": {"cleared": False, "reason": "代行"},
        "/resolution": {"state": "withdrawn", "basis": "取下げ"},
        "/feared-dead": {"feared_dead": True},
        "/family": {"answer": "objects"},
        "/dismissal": entry,
        "/joining": other,
        "/distinction": other,
        "/{confirmation}": {"same": True},
        "/decisions": entry | {"person": 3, "same": True},
        "/visits": {"visits": [{"person": 3, "result": "safe"}]},
        "/lists/{reference}": {"shown": "3", "3.result": "safe"},
        "/{reference}/erasure": {"reason": "解除"},
    }
    return next((body for ending, body in by_ending.items() if path.endswith(ending)), {})
