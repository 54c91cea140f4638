"""What staff and the public do about missing people in one incident."""

from shared.japanese.dates import now
from tests.nation import ISHIKAWA, WAJIMA, ok

AGE = now().year - 1945
KIKU = {"name": "浜野　菊枝", "kana": "ハマノ　キクエ", "birth_date": "1945-01-01", "sex": "female"}
KIKU |= {"address": "石川県輪島市河井町4部51番地"}
REPORT = {"name": "浜野　菊枝", "municipality": WAJIMA, "district": "河井町", "age": AGE}
SON = {"name": "浜野　一郎", "relation": "relative", "contact": "090-0000-0001"}


class Desk:
    def __init__(self, nation):
        self.nation = nation

    def report(self, org=WAJIMA, role="counter", **fields):
        body = {name: value for name, value in (REPORT | fields).items() if value is not None}
        return ok(self.nation.post("/missing", body, org=org, role=role))["id"]

    def settled(self, path, org=WAJIMA):
        """A busy machine may take longer than the route waits."""
        self.nation.wait_for_entries()
        for _ in range(30):
            if not (found := self.nation.get(path, org=org))["comparing"]:
                return found
        raise AssertionError("it was never compared")

    def show(self, id, org=WAJIMA):
        return self.settled(f"/missing/{id}", org)

    def listed(self, query="", org=WAJIMA):
        return [item["id"] for item in self.settled(f"/missing?{query}", org)["items"]]

    def candidates(self, id, org=WAJIMA):
        return [
            "withheld" if each.get("withheld") else each["entry"]["id"] for each in self.show(id, org)["candidates"]
        ]

    def act(self, id, action, org=WAJIMA, **body):
        return self.nation.post(f"/missing/{id}/{action}", body, org=org)

    def clear(self, *ids):
        for id in ids:
            ok(self.act(id, "check", cleared=True))

    def strike_off(self, id, state="found", org=WAJIMA, **body):
        return ok(self.act(id, "resolution", org, state=state, **{"basis": "本人に電話で確認"} | body))

    def issue(self):
        return ok(self.nation.post("/missing/editions", org=ISHIKAWA))

    def public(self, path="", prefix="/api/v1"):
        return self.nation.installation.http.get(f"{prefix}/public/incidents/{self.nation.id}/missing{path}")

    def public_names(self):
        return [item["name"] for edition in ok(self.public())["editions"] for item in edition["items"]]

    def calls(self, org=WAJIMA, role="counter"):
        return {
            each["id"]: each["next_step"] for each in self.nation.get("/missing/callbacks", org=org, role=role)["items"]
        }

    def upload(self, path, text, org=WAJIMA, **fields):
        content = text.encode() if isinstance(text, str) else text
        return self.nation.call("POST", path, org=org, files={"file": ("x.csv", content)}, data=fields)

    def load(self, kind, text, org=WAJIMA, **fields):
        return ok(self.upload("/references", text, org, kind=kind, **fields))

    def unaccounted(self, list_id, query=""):
        items = self.settled(f"/references/{list_id}/unaccounted?{query}")["items"]
        return [(item["name"], item["standing"]) for item in items]
