import csv
import io
import re
from uuid import uuid4

import openpyxl
import pytest
import schemathesis
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode

from shared.forms.form import LIMITS
from shared.web.tokens import Claims, sign
from tests.accounts import Staff, bearer
from tests.guards.test_access import Caller
from tests.missing import HEADINGS, ids_in, missing_ids_of_one_of_each, send_tip, upload
from tests.nation import CHIYODA, EVERYBODY, FDMA, INQUIRER, TARO, WAJIMA, Nation, ok, refused
from tests.routes import DECLARED
from tests.shared.paper.reading import text
from tests.shelters import resident, shelter_ids_of_one_of_each
from tests.situation import ids_of_one_of_each

FREE_TEXT = [
    "name",
    "kana",
    "alias",
    "address",
    "nationality",
    "description",
    "condition",
    "location",
    "location_address",
    "contact",
    "remarks",
]
MARKUP = '"><script>x(1)</script>{{7*7}}'
FORMULAS = ["=HYPERLINK(1)", "+1+cmd", "-2+cmd", "@SUM(1)"]
WILDCARDS = ["%", "_", "*", "?", ".*", "\\", "a' OR '1'='1", "name:*", ">"]


@pytest.mark.filterwarnings("ignore")
def test_schemathesis_finds_no_server_error(one_machine, pytestconfig):
    nation = Nation.open(one_machine)
    ids = {"incident": nation.id, "entry": nation.enter(TARO), "inquiry": nation.inquire("relative", org=WAJIMA)["id"]}
    ids |= ids_of_one_of_each(nation, "訓練") | {"alert": str(uuid4())} | missing_ids_of_one_of_each(nation, "訓練")
    ids |= shelter_ids_of_one_of_each(nation, "訓練")
    ids |= {"acting": str(uuid4()), "call": ok(nation.post("/calls", {"note": "訓練"}))["id"]}
    nation.publish_all()
    schema = schemathesis.openapi.from_dict(ok(one_machine.http.get("/openapi.json")))
    staff = {role: Staff(one_machine, role) for role in ("organiser", "admin")}
    statuses, registry = set(), one_machine.settings("registry")

    def check(operation, role):
        @settings(max_examples=30 if pytestconfig.getoption("full") else 4, phases=[Phase.generate])
        @given(st.one_of(operation.as_strategy(generation_mode=mode) for mode in GenerationMode))
        def run(case):
            token = sign(Claims(staff[role].user, WAJIMA, role, generation=1), registry)
            case.path_parameters = {name: ids_in(case.path, ids)[name] for name in case.path_parameters or ()}
            answer = case.call(base_url=one_machine.url, headers=bearer(token))
            statuses.add(answer.status_code)
            assert answer.status_code < 500, (case.method, case.path, case.query, case.body)

        run()

    for operation in (result.ok() for result in schema.get_all_operations()):
        check(operation, "admin" if operation.definition.raw["x-roles"] == ["admin"] else "organiser")
    assert statuses >= {200, 201, 404, 422}


def _forms_about_missing_people(key, fields, value):
    """Some have good values in the fields that are read first, so that the others are reached."""
    every = dict.fromkeys(fields, value)
    if key[0] == "GET":
        return [every, {"after": value}]
    if key[1].endswith("/reports/{report}"):
        return [every | {"action": action} for action in ("resolve", "check", "family", "dismiss", "join")]
    past_the_first = {"name": "訓練　一", "municipality": WAJIMA, "shown": "3", "3.result": "safe", "3.location": value}
    return [
        every,
        {name: every[name] for name in fields if name not in ("revision", "decision", "id")} | past_the_first,
    ]


def _forms_about_shelters(ids, value):
    fields = """name other_names address kind capacity latitude longitude state revision id shelter users internet only
    body after action entries add people households outside counted_at other_needs water location location_address
    written_at stay to moved_days stale_days done count"""
    every = dict.fromkeys(fields.split(), value)
    good = {"people": "1", "entries": ids["sheltered"], "shelter": ids["shelter"], "location": "行き先"}
    free_text = dict.fromkeys(("name", "other_names", "users", "other_needs", "counted_at", "written_at"), value)
    return [every, good | free_text, {"after": value, "done": "seen", "count": value}]


def _forms_about_calls(value):
    fields = "inquirer.name inquirer.contact inquirer.address subject.name subject.age subject.municipality note id"
    said = dict.fromkeys(fields.split(), value) | {"inquirer.relation": "relative"}
    return [said | {"step": step} for step in ("watch", "missing_report")] + [said | {"revision": value, "step": value}]


@pytest.mark.parametrize(
    "value",
    [
        "\0",
        "9" * 1100,
        MARKUP,
        *(pytest.param(each, marks=pytest.mark.full) for each in ("-1", "0001-01-01", "\u0663")),
    ],
    ids=lambda value: ascii(value[:6]),
)
def test_no_value_in_any_field_of_a_page_is_a_server_error(one_machine, value, pytestconfig):
    full = pytestconfig.getoption("full")
    nation = Nation.open(one_machine)
    ids = {"entry": nation.enter(TARO), "inquiry": nation.inquire("relative", org=WAJIMA)["id"]}
    fields = """name kana birth_date location origin after start on since until user org entry other through period kind
    format domain reason again inquirer sheet candidate sent confirm code password next lang subject.name withdrawn
    body within state box year form noticed_at occurred_at position figures.dead shelters missing structure"""
    of_missing = """name kana municipality district address age birth_date sex last_seen description after revision
    reporter.name reporter.relation reporter.contact show shown reason basis state entry other cleared answer same
    handled message contact digest decision visited_at id"""
    call = Caller(one_machine, nation, **ids)
    for key, route in DECLARED.items():
        if "form" in route.type_hints and (part := re.search("/(missing|shelters)(/|$)", key[1])):
            if part[1] == "missing":
                forms = _forms_about_missing_people(key, of_missing.split(), value)
            else:
                forms = _forms_about_shelters(call.ids, value)
            for form in forms:
                answer = call(key, WAJIMA, "organiser", form=form)
                assert answer.status_code < 500, (key, [*form])
                assert b"<script>x" not in answer.content, key
        elif "form" in route.type_hints and key[0] == "POST" and "/calls/" in key[1]:
            for form in _forms_about_calls(value):
                answer = call(key, WAJIMA, "counter", form=form)
                assert answer.status_code < 500, (key, [*form])
                assert b"<script>x" not in answer.content, key
        elif "form" in route.type_hints and not key[1].endswith(
            ("closure", "sign-in", "operations/figures.xlsx", "register.xlsx", "template.xlsx")
        ):
            role = "admin" if route.access.roles == {"admin"} else "organiser"
            own = re.search("damage|cards|rescues|notices|telegrams|thresholds|annual", key[1])
            alone = ["after", "body", "year"] if own else ["after", "start", "since", "name"]
            for names in (fields.split(), fields.split()[::2], fields.split()[1::3], *([each] for each in alone)):
                if (
                    len(names) == 1
                    and (key[0] == "POST" or key[1].endswith(("/file", ".pdf", "/marking")))
                    and not full
                ):
                    continue
                answer = call(key, WAJIMA, role, form=dict.fromkeys(names, value))
                assert answer.status_code < 500, (key, names)
                assert b"<script>x" not in answer.content, key
    call.close()


def test_nul_is_refused_by_name_in_every_field(one_machine):
    nation = Nation.open(one_machine)
    for field in LIMITS.keys() & {*FREE_TEXT, "postal_code", "birth_date", "death_place"}:
        for path in ("/entries", "/search"):
            assert refused(nation.post(path, {"name": "x", field: "a\0b"}), 422)["errors"][0]["field"] == field
    assert refused(nation.upload("氏名\n訓練", location="a\0"), 422)["errors"][0]["field"] == "location"
    assert nation.area() == []


def test_nul_is_refused_by_name_in_a_missing_report_a_tip_and_a_list(one_machine):
    nation, nul = Nation.open(one_machine), "a\0b"
    good = {"name": "訓練　一", "municipality": WAJIMA}
    answers = {
        field: nation.post("/missing", good | {field: nul})
        for field in ("name", "kana", "district", "address", "last_seen", "description", "birth_date", "sex")
    }
    answers["reporter.contact"] = nation.post("/missing", good | {"reporter": {"contact": nul}})
    answers["message"] = send_tip(nation, "訓練　一", nul)
    answers["title"] = upload(nation, "/references", "氏名\n訓練", kind="residents", title=nul)
    for field, answer in answers.items():
        assert refused(answer, 422)["errors"][0]["field"] == field
    assert [nation.get(path, org=FDMA)["total"] for path in ("/missing", "/missing/tips")] == [0, 0]


@pytest.mark.parametrize(("path", "fields"), [("/missing/imports", {}), ("/references", {"kind": "residents"})])
def test_a_bad_row_of_a_list_is_named_and_a_broken_file_stores_nothing(one_machine, path, fields):
    nation = Nation.open(one_machine)
    for broken in (b"", b"PK\x03\x04 cut short", bytes(range(256)) * 8, b"%PDF-1.7"):
        assert refused(upload(nation, path, broken, **fields), 422)["errors"][0]["field"] == "file"
    assert nation.get(path.removesuffix("/imports"))["total"] == 0
    rows = f"{HEADINGS}\n訓練　一,S20.1.2,男,訓練町1\n訓練　二,S20.13.45,男,訓練町2\n訓練　三,S20.1.4,女,訓練町3\n"
    stored = ok(upload(nation, path, rows, **fields))
    assert (stored["accepted"], [(each["row"], each["column"]) for each in stored["rejected"]]) == (
        2,
        [(3, "生年月日")],
    )


def test_formulas_stay_text_in_the_workbooks_about_missing_people(one_machine):
    nation = Nation.open(one_machine)
    ids = missing_ids_of_one_of_each(nation, FORMULAS[0], FORMULAS[0])
    edition, sheets = f"/missing/editions/{ids['prefecture']}/1", f"/references/{ids['reference']}/sheets"
    files = [nation.call("GET", f"{path}/file?format=xlsx") for path in (edition, sheets, "/missing/rescue")]
    files.append(one_machine.http.get(f"/public/incidents/{nation.id}/missing/file?format=xlsx"))
    for file in files:
        cells = [cell for row in openpyxl.load_workbook(io.BytesIO(file.content)).active for cell in row]
        assert [cell for cell in cells if str(cell.value).startswith(FORMULAS[0])], file.url
        assert "f" not in {cell.data_type for cell in cells}, file.url


def test_markup_and_formulas_stay_text_on_every_page_and_in_every_file(one_machine):
    nation = Nation.open(one_machine)
    for value in (MARKUP, *FORMULAS):
        nation.enter(dict.fromkeys(FREE_TEXT, value), consent=EVERYBODY)
    entry = nation.enter(dict.fromkeys(FREE_TEXT, MARKUP), consent=EVERYBODY, birth_date="S55.4.1")
    nation.publish_all()
    nation.enter(dict.fromkeys(FREE_TEXT, MARKUP))
    inquirer = dict.fromkeys(("name", "address", "reason", "contact"), MARKUP) | {"relation": "relative"}
    subject = {"name": MARKUP, "birth_date": "S55.4.1"}
    asked = ok(nation.post("/inquiries", {"inquirer": INQUIRER | inquirer, "subject": subject}))
    assert asked["answer"]["contact"] == MARKUP
    nation.enter(resident(FORMULAS[0], protected=True))
    Staff(one_machine, "input", holder=MARKUP, remarks=FORMULAS[0])

    call, showing = Caller(one_machine, nation, entry=entry, inquiry=asked["id"], text=MARKUP), set()
    for key, route in DECLARED.items():
        if (
            key[0] == "GET"
            and not key[1].startswith("/api")
            and (
                route.audit_kind
                or key[1].endswith(("/accounts", "/operations", "/cards", "/rescues", "/notices", "/lists", "}"))
                or "/shelters" in key[1]
            )
        ):
            answer = call(key, WAJIMA, "admin" if route.access.roles == {"admin"} else "organiser")
            kind = answer.headers["content-type"]
            if "html" in kind:
                assert "<script>x" not in answer.text, key
                showing |= {key[1]} if "&lt;script&gt;x(1)&lt;/script&gt;{{7*7}}" in answer.text else set()
            elif "spreadsheet" in kind:
                cells = [cell for row in openpyxl.load_workbook(io.BytesIO(answer.content)).active for cell in row]
                assert FORMULAS[0] in [cell.value for cell in cells], key
                assert "f" not in {cell.data_type for cell in cells}, key
            elif "pdf" in kind:
                assert "<script>" in text(answer.content), key
    for public in ("", "/feed"):
        answer = call(("GET", "/public/incidents/{incident}/missing" + public))
        assert ("<script>x" in answer.text, "lt;script&" in answer.text) == (False, True), public
    call.close()
    assert len(showing) >= 22, showing
    rows = csv.reader(io.StringIO(nation.call("GET", "/area/export?format=csv", org=FDMA).text))
    assert not [cell for row in rows for cell in row if cell.startswith(("=", "+", "-", "@"))]


def test_a_wildcard_finds_nobody(installation, nation):
    nation.enter(TARO, **dict.fromkeys(FREE_TEXT[1:], "訓練"))
    nation.publish_all()
    for field in FREE_TEXT:
        for wildcard in WILDCARDS:
            answer = nation.post("/search", {"mode": "partial", field: wildcard}, org=CHIYODA)
            assert answer.status_code == 422 or ok(answer)["total"] == 0, (field, wildcard)
    assert {nation.look_up(name=f"消{wildcard}").json().get("found") for wildcard in WILDCARDS} <= {False, None}
