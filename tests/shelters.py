"""Shelters and their people, for a test."""

from itertools import count

from tests.nation import CHIYODA, WAJIMA, ok

SCHOOL = "鳳至小学校"
_DAYS = count()


def add_shelter(nation, name=SCHOOL, org=WAJIMA, **fields):
    return ok(nation.post("/shelters", {"name": name, **fields}, org=org))["id"]


def load_shelters(nation, content, org=WAJIMA):
    content = content.encode() if isinstance(content, str) else content
    return nation.call("POST", "/shelters/imports", org=org, files={"file": ("x", content)})


def resident(name, **fields):
    """Each has a birth date of their own."""
    day = next(_DAYS)
    born = f"{1930 + day // 28 % 80}-03-{day % 28 + 1:02}"
    who = {"name": name, "birth_date": born, "sex": "女", "address": "石川県輪島市訓練町4番地"}
    return who | {"location": SCHOOL} | fields


def shelters(nation, org=WAJIMA):
    return {each["name"]: each for each in nation.get("/shelters?limit=1000", org=org)["items"]}


def tie(nation, shelter, *users):
    ok(nation.call("PUT", f"/shelters/{shelter}/staff", {"users": users or [f"demo-{WAJIMA}-input"]}))


def on_the_roster(nation, shelter, role="input"):
    return [each["name"] for each in nation.get(f"/shelters/{shelter}/people", role=role)["items"]]


def public_shelters(nation):
    items = ok(nation.installation.http.get(f"/api/v1/public/incidents/{nation.id}/shelters"))["items"]
    return {each["name"]: each for each in items}


def residents(nation, org=WAJIMA, query=""):
    return {each["name"]: each for each in nation.get(f"/residents?{query}", org=org)["items"]}


def move(nation, entries, location="訓練ホテル", to=CHIYODA, **fields):
    return nation.post("/transfers", {"entries": entries, "location": location, "to": to, **fields})


def shelter_ids_of_one_of_each(nation, text):
    """All are 輪島市's, and `text` is only where no other municipality may read it."""
    shelter = add_shelter(nation, text, other_names=["輪島の避難所"], confidential=True)
    tie(nation, shelter)
    ok(nation.post(f"/shelters/{shelter}/counts", {"people": 2, "needs": [text]}))
    said = {"location": text, "household": text, "nationality": text, "care": ["dialysis"]}
    staying, leaving = (nation.enter(resident(f"{text} {name}", **said)) for name in ("泊", "行"))
    nation.enter(resident(f"{text} 迷", location=f"{text} 別館"))
    transfer = ok(move(nation, [leaving], f"{text} 宿", to=WAJIMA))["id"]
    return {"shelter": shelter, "transfer": transfer, "sheltered": staying}


def good_shelter_body_for(path, ids):
    """A body or a form that gets past validation, to where it is asked whose the thing is."""
    chosen = {"entries": [ids["sheltered"]]}
    by_ending = {
        "/shelters": {"name": "新しい避難所"},
        "/names": {"name": "別の名前"},
        "/staff": {"users": []},
        "/internet": {"open": True},
        "/counts": {"people": 1},
        "/departures": chosen,
        "/roll-calls": chosen,
        "/transfers": chosen | {"location": "行き先"},
        "/settings": {"name": "別の名前"},
    }
    return next((body for ending, body in by_ending.items() if path.endswith(ending)), {})
