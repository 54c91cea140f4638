"""One incident, and what the staff of each body do in it."""

from uuid import uuid4

WAJIMA, SUZU, ISHIKAWA, CHIYODA, FDMA = "172049", "172057", "170003", "131016", "fdma"

# The guideline's own sample person (表4-7).
TARO = {
    "name": "消防　太郎",
    "birth_date": "平成16年6月18日",
    "sex": "男",
    "address": "東京都千代田区霞ヶ関2丁目1番2号",
}
HANAKO = {"name": "訓練　華子", "birth_date": "1975-03-03", "sex": "female", "address": "石川県輪島市訓練町4番地"}
INQUIRER = {"name": "照会　一郎", "address": "東京都港区", "reason": "安否確認", "identity_document": "drivers_licence"}
NOBODY = {"family": False, "acquaintance": False, "others": False}
EVERYBODY = {"family": True, "acquaintance": True, "others": True}


def at(hour, day=1):
    return f"2025-09-{day:02}T{hour:02}:00:00+09:00"


def ok(response):
    assert response.is_success, response.text
    return response.json()


def refused(response, status):
    assert (response.status_code, response.headers["content-type"]) == (status, "application/problem+json"), (
        response.text
    )
    return response.json()


class Nation:
    def __init__(self, installation, id, opened_by=FDMA):
        self.installation, self.id, self.opened_by = installation, id, opened_by
        self._have_entered = set()

    @classmethod
    def open(cls, installation, id=None, law="civil_protection", auto_report=False, by=FDMA, **more):
        id = id or uuid4().hex[:12]
        incident = {"id": id, "name": "訓練", "law": law, "drill": True, "auto_report": auto_report} | more
        ok(installation.call("POST", "/incidents", by, "admin", json=incident))
        return cls(installation, id, by)

    def call(self, method, path, body=None, org=WAJIMA, role="organiser", **request):
        return self.installation.call(method, f"/incidents/{self.id}{path}", org, role, json=body, **request)

    def post(self, path, body=None, **who):
        return self.call("POST", path, {} if body is None else body, **who)

    def get(self, path, **who):
        return ok(self.call("GET", path, **who))

    def enter(self, person, org=WAJIMA, **fields):
        self._have_entered.add(org)
        return ok(self.post("/entries", person | fields, org=org, role="input"))["ids"][0]

    def wait_for_entries(self):
        """A route waits only for what is on its way to the caller's own area, and not for other bodies' entries."""
        while self._have_entered:
            self.get("/area?limit=1", org=self._have_entered.pop())

    def upload(self, content, org=WAJIMA, **fields):
        content = content.encode() if isinstance(content, str) else content
        return self.call("POST", "/imports", org=org, role="input", files={"file": ("x.csv", content)}, data=fields)

    def area(self, org=WAJIMA):
        return self.get("/area?limit=1000", org=org)["items"]

    def states(self, org=WAJIMA):
        return {item["id"]: item["state"] for item in self.area(org)}

    def mark(self, entry, kind, org=WAJIMA, **body):
        return ok(self.post(f"/area/{entry}/{kind}", body, org=org))

    def report(self, org=WAJIMA, **body):
        return ok(self.post("/publications" if org == FDMA else "/reports", body, org=org))["count"]

    def publish_all(self, *municipalities):
        for org in (*(municipalities or [WAJIMA]), ISHIKAWA, FDMA):
            self.report(org)

    def search(self, mode="exact", org=CHIYODA, role="counter", **fields):
        return ok(self.post("/search", {"mode": mode, **fields}, org=org, role=role))["items"]

    def names_found(self, *arguments, **fields):
        return sorted(item.get("name", "") for item in self.search(*arguments, **fields))

    def inquire(self, relation, subject=TARO, org=CHIYODA, role="counter", **more):
        body = {"inquirer": INQUIRER | {"relation": relation}, "subject": subject, **more}
        return ok(self.post("/inquiries", body, org=org, role=role))

    def look_up(self, **fields):
        return self.installation.http.post(f"/api/v1/public/incidents/{self.id}/lookup", json=fields)

    def is_found(self, name=TARO["name"], **fields):
        return ok(self.look_up(name=name, **fields))["found"]
