"""Telegrams written for a test, one of everything that the situation service keeps, and its forms."""

from html.parser import HTMLParser
from typing import NamedTuple
from uuid import uuid4

import httpx

from tests.nation import FDMA, ISHIKAWA, WAJIMA, ok

NOTO = {"1720400": "6+", "1720500": "5-", "1720200": "4"}


def telegram(cities=NOTO, event="1", minute=5, title="震源・震度に関する情報", status="訓練", action="発表", body=None):
    """A city's value is its intensity, or else its condition."""

    def city(code, said):
        tag = "Condition" if "未入電" in said else "MaxInt"
        return f"<City><Name>市</Name><Code>{code}</Code><{tag}>{said}</{tag}></City>"

    prefectures = "".join(
        f"<Pref><Code>{prefecture}</Code><Area>"
        + "".join(city(code, said) for code, said in cities.items() if code.startswith(prefecture))
        + "</Area></Pref>"
        for prefecture in sorted({code[:2] for code in cities})
    )
    body = body or (
        "<Earthquake><OriginTime>2025-09-01T09:00:00+09:00</OriginTime>"
        "<Hypocenter><Area><Name>訓練沖</Name></Area></Hypocenter><eb:Magnitude>NaN</eb:Magnitude></Earthquake>"
        f"<Intensity><Observation>{prefectures}</Observation></Intensity>"
    )
    return f"""<?xml version="1.0" encoding="UTF-8"?>
    <Report xmlns="http://xml.kishou.go.jp/jmaxml1/" xmlns:eb="http://xml.kishou.go.jp/jmaxml1/elementBasis1/">
    <Control><Title>{title}</Title><DateTime>2025-09-01T00:{minute:02}:00Z</DateTime><Status>{status}</Status></Control>
    <Head><TargetDateTime>2025-09-01T09:00:00+09:00</TargetDateTime><EventID>{event}</EventID>
    <InfoType>{action}</InfoType><Serial></Serial><Headline><Text>見出し</Text></Headline></Head>
    <Body>{body}</Body></Report>""".encode()


def send(installation, content):
    headers = {"Content-Type": "application/xml"}
    return installation.call("POST", "/telegrams", FDMA, "organiser", headers, content=content)


def shake(nation, cities=NOTO, **more):
    """An earthquake that starts its duties in this incident."""
    taken = ok(send(nation.installation, telegram(cities, **{"event": uuid4().hex} | more)))
    path = f"/telegrams/events/{taken['event']}"
    ok(nation.installation.call("PUT", path, nation.opened_by, "organiser", json={"incident": nation.id}))
    return taken


def ids_of_one_of_each(nation, text):
    notice = {"kind": "instruction", "to": [WAJIMA], "text": text, "incident": nation.id}
    report = {"form": "overview", "summary": text, "figures": {"dead": 1}, "shelters": [{"name": text, "evacuees": 3}]}
    search = {"team": text[:60], "address": text, "entry_allowed": True, "position": "372330、1365400"}
    return {
        "event": ok(send(nation.installation, telegram({"1720400": "2"}, uuid4().hex)))["event"],
        "report": ok(nation.post("/damage/reports", report))["id"],
        "card": ok(nation.post("/cards", {"text": text, "source": text, "district": text}))["id"],
        "notice": ok(nation.installation.call("POST", "/notices", ISHIKAWA, "organiser", json=notice))["id"],
        "search": ok(nation.post("/rescues", search))["id"],
    }


class Form(NamedTuple):
    action: str
    fields: dict


class _Forms(HTMLParser):
    """What a browser would send of each form, if nothing were typed. Of a group of tick boxes it keeps one."""

    def __init__(self, page):
        super().__init__()
        self.found, self._select, self._textarea = [], None, None
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        said = dict(attributes)
        if tag == "form":
            self.found.append(Form(said.get("action", ""), {}))
        elif tag == "select":
            self._select = said["name"]
        elif tag == "textarea":
            self._textarea = said["name"]
        elif tag == "option" and "selected" in said:
            self.found[-1].fields[self._select] = said["value"]
        elif tag == "input" and (said.get("type") not in ("radio", "checkbox") or "checked" in said):
            self.found[-1].fields[said["name"]] = said.get("value", "")

    def handle_data(self, data):
        if self._textarea:
            self.found[-1].fields[self._textarea] = data

    def handle_endtag(self, tag):
        self._textarea = None


class Pages:
    """Staff pages without a browser, for what no script or layout has a part in."""

    def __init__(self, installation, org, role="organiser"):
        self.http = httpx.Client(base_url=installation.url, trust_env=False, timeout=60)
        account = next(each for each in installation.accounts() if (each["org"], each["role"]) == (org, role))
        self.http.post("/sign-in", data=account)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.http.close()

    def form_in(self, answer, action):
        return next(form for form in _Forms(answer.text).found if form.action.partition("?")[0].endswith(action))

    def form(self, path, action):
        return self.form_in(self.http.get(path), action)

    def send(self, form, typed=None):
        return self.http.post(form.action, data=form.fields | (typed or {}))
