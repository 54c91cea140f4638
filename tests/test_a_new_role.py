"""A role that is added to the definition, and to nothing else."""

import re
from pathlib import Path

import httpx
import pytest

from shared.roles import ROLES
from tests.changed_source import environment_with
from tests.installation import Installation
from tests.nation import CHIYODA, EVERYBODY, HANAKO, TARO, Nation, ok, refused

ROOT = Path(__file__).parents[1]
FIRST_LINE = "ROLES = {\n"
ADDED = '"police": RoleDefinition(Term("警察", "Police"), permissions=("search",), other_names=("県警",)),\n'


@pytest.mark.full
def test_it_can_be_issued_signs_in_and_may_do_just_what_its_permissions_say(tmp_path):
    env = environment_with(tmp_path / "source", "shared/roles.py", FIRST_LINE, FIRST_LINE + ADDED)
    with Installation(tmp_path, env=env) as installation:
        nation = Nation.open(installation)
        nation.enter(TARO, consent=EVERYBODY)
        nation.enter(HANAKO, protected=True)
        nation.publish_all()
        assert nation.names_found("partial", org=CHIYODA, role="police", name="消防") == [TARO["name"]]
        for path in ("/entries", "/inquiries", "/reports"):
            refused(installation.call("POST", f"/incidents/{nation.id}{path}", CHIYODA, "police", json={}), 403)

        file = {"file": "ユーザID,区分\nkenkei-1,県警\n".encode()}
        issued = ok(installation.call("POST", "/accounts/imports", CHIYODA, "admin", files=file))
        assert [each["role"] for each in issued["items"]] == ["police"]

        def page_of(role, path):
            account = next(each for each in installation.accounts() if (each["org"], each["role"]) == (CHIYODA, role))
            with httpx.Client(base_url=installation.url, trust_env=False) as browser:
                browser.post("/sign-in", data=account)
                return browser.get(path).raise_for_status().text

        assert 'value="police"' in page_of("admin", "/accounts/issue")
        page = page_of("police", f"/incidents/{nation.id}/search")
        assert "警察" in page
        assert re.findall(rf'href="/incidents/{nation.id}/(\w+)"', page) == ["home", "search"]


def test_no_code_or_template_compares_a_role_with_a_name():
    comparison = re.compile(rf"""\brole\b[^=\n]{{0,20}}(==|!=| in) [(\[{{]?[^\n]{{0,12}}["']({"|".join(ROLES)})["']""")
    assert comparison.search('if staff.role == "admin"')
    files = [file for folder in ("services", "shared") for file in (ROOT / folder).rglob("*.*")]
    texts = {file: file.read_text() for file in files if file.suffix in (".py", ".html")}
    assert [file.name for file, text in texts.items() if comparison.search(text)] == []
