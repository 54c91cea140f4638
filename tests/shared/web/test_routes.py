import time

import httpx
import jsonschema
import jwt
import pytest
from msgspec.structs import asdict, replace
from openapi_spec_validator import validate

from anpi.layout import SERVICES
from shared.web.tokens import Claims, sign
from tests.accounts import bearer
from tests.nation import TARO, WAJIMA, ok, refused


@pytest.fixture(scope="module")
def document(installation):
    return ok(installation.http.get("/openapi.json"))


def test_a_forged_or_expired_token_is_turned_away(installation):
    claims, registry = Claims("x", "fdma", "admin"), installation.settings("registry")

    def status(token):
        return installation.http.get("/api/v1/incidents", headers={"Authorization": f"Bearer {token}"}).status_code

    tokens = [
        sign(claims, registry),
        sign(claims, installation.settings("search")),
        sign(claims, replace(registry, token_private_key="0" * 64)),
        jwt.encode(asdict(claims), registry.token_public_key),
        jwt.encode(asdict(claims), None, "none"),
        sign(replace(claims, exp=time.time() - 5), registry),
    ]
    assert [status(token) for token in tokens] == [200, 401, 401, 401, 401, 401]
    assert [name for name in SERVICES if installation.settings(name).token_private_key] == ["registry"]


def test_a_browsers_token_is_of_no_use_without_its_idle_time(installation, nation):
    with httpx.Client(base_url=installation.url, trust_env=False) as browser:
        browser.post("/sign-in", data=next(each for each in installation.accounts() if each["role"] == "organiser"))
        renewed = browser.get(f"/incidents/{nation.id}/forms").cookies
    [token] = (value for name, value in renewed.items() if name.startswith("anpi_session_"))
    whole, bare = (
        installation.http.get("/api/v1/account", headers=bearer(each)) for each in (token, token.split("~")[0])
    )
    assert (whole.status_code, bare.status_code) == (200, 401)


def test_the_openapi_document_is_valid_and_describes_real_answers(nation, document):
    validate(document)
    nation.enter(TARO, consent={"others": ["name"]})
    nation.publish_all()
    for method, path, answer in [
        ("get", "area", nation.get("/area")),
        ("post", "inquiries", nation.inquire("relative")),
    ]:
        success = next(iter(document["paths"][f"/api/v1/incidents/{{incident}}/{path}"][method]["responses"].values()))
        validator = jsonschema.Draft202012Validator(
            success["content"]["application/json"]["schema"] | {"components": document["components"]}
        )
        validator.validate(answer)
        assert not validator.is_valid({})


@pytest.mark.parametrize(
    ("body", "field", "cure"),
    [
        ({"name": 5}, "name", "text"),
        ({"nmae": "x"}, "nmae", "The fields are: id, written_at"),
        ({"name": "x", "id": "1"}, "id", "UUID"),
        ([{"name": "x", "consent": {"family": ["remarks"]}}], "[0].consent.family[0]", "one of address"),
        ({"name": "x", "consent": {"familly": False}}, "consent.familly", "family, acquaintance, others"),
        ({"name": "x\0"}, "name", "NUL"),
        ([], "body", "1 to 10,000 items"),
        ([{"name": "x"}] * 10_001, "body", "1 to 10,000 items"),
        ([{}] * 200_001, "body", "200,000 objects"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_named_with_its_cure(nation, body, field, cure):
    (error,) = refused(nation.post("/entries", body), 422)["errors"]
    assert error["field"] == field
    assert cure in error["message"]


@pytest.mark.parametrize("content", [b"{", b'{"name": "\xff"}', b'{"name": "\\ud800"}', b"\xff\xfe"])
def test_a_body_that_is_not_json_is_refused(nation, content):
    refused(nation.call("POST", "/entries", content=content), 400)


def test_a_body_past_the_limit_is_refused_whether_or_not_it_says_its_length(nation):
    refused(nation.call("POST", "/search", content=b" " * 70_000), 413)
    refused(nation.call("POST", "/search", content=iter([b" " * 70_000])), 413)


def test_what_does_not_exist_is_a_problem_document_too(installation, nation):
    for path in (
        "/nothing",
        "/incidents/nothing/area",
        "/incidents/a%2A/area",
        f"/incidents/{nation.id}/area/1/history",
    ):
        refused(installation.call("GET", path, WAJIMA, "organiser"), 404)
    with_nul = installation.call("GET", "/incidents/a%00/area", WAJIMA, "organiser")
    refused(with_nul, 400 if with_nul.headers.get("server") == "nginx" else 404)
    refused(nation.call("GET", "/search"), 405)
    assert refused(nation.call("GET", "/area?limit=0"), 422)["errors"][0]["field"] == "limit"


def test_errors_are_japanese_unless_english_is_asked_for(installation):
    assert "ログイン" in installation.http.get("/api/v1/incidents").json()["detail"]
    assert (
        "Sign in" in installation.http.get("/api/v1/incidents", headers={"Accept-Language": "en-GB"}).json()["detail"]
    )
