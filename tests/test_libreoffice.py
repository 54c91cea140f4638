"""Every workbook that anpi writes, as a real spreadsheet program shows it."""

import csv
import shutil
import subprocess

import httpx
import pytest

from services.situation.damage.items import SETTLED_IN_A_FINAL
from tests.accounts import PASSWORD, Staff
from tests.nation import EVERYBODY, ISHIKAWA, TARO, WAJIMA, Nation, ok
from tests.situation import Pages, shake

# Every sheet, in UTF-8, with each cell as it is shown.
_AS_SHOWN = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,true,false,false,-1"
# A spreadsheet would like to run the first, and to make a date and a number of the others.
FORMULA, DATE_LIKE, TELEPHONE = "=1+1", "1-2-3", "09000000000"
RARE = "髙﨑　𠮷男"


def exports(installation):
    nation = Nation.open(installation)
    shake(nation)
    more = {"location": FORMULA, "description": DATE_LIKE, "contact": TELEPHONE}
    nation.enter(TARO, name=RARE, status="injured", consent=EVERYBODY, **more)
    nation.publish_all()
    figures = dict.fromkeys(SETTLED_IN_A_FINAL, 0) | {"dead": 1234, "paddies_lost": 1.25}
    final = {"form": "final", "occurred_at": "1994-10-04 22:23", "figures": figures, "summary": FORMULA}
    report = ok(nation.post("/damage/reports", final | {"shelters": [{"name": DATE_LIKE, "evacuees": 250}]}))
    here = f"/incidents/{nation.id}"
    with Pages(installation, WAJIMA) as wajima, Pages(installation, ISHIKAWA) as ishikawa:
        yield "report", wajima.http.get(f"{here}/damage/reports/{report['id']}/file?format=xlsx")
        yield "totals", ishikawa.http.get(f"{here}/damage/totals.xlsx")
        yield "annual", wajima.http.get("/annual-report/file?year=1994&drill=true&format=xlsx")
        yield "operations", wajima.http.get(f"{here}/operations/figures.xlsx")
        yield "public", wajima.http.get(f"{here}/public-list/file?kind=consenting&format=xlsx")
        yield "blank", wajima.http.get(f"{here}/forms/template.xlsx")
    ok(nation.post("/summaries"))
    yield "summary", nation.call("GET", "/summaries/1/file?format=xlsx")
    yield "area", nation.call("GET", "/area/export")
    yield "form3", nation.call("GET", "/area/export?layout=form3")
    yield "search", nation.post("/search/export", {"name": RARE})
    admin = Staff(installation, "admin", holder=RARE, contact=TELEPHONE, remarks=FORMULA)
    with httpx.Client(base_url=installation.url, trust_env=False) as browser:
        browser.post("/sign-in", data={"user": admin.user, "password": PASSWORD})
        yield "register", browser.get("/accounts/register.xlsx")


def test_every_workbook_opens_in_libreoffice_with_its_values(one_machine, tmp_path):
    if not (soffice := shutil.which("soffice")):
        pytest.skip("Install LibreOffice Calc. On Debian: apt-get install libreoffice-calc-nogui")
    for name, answer in exports(one_machine):
        (tmp_path / f"{name}.xlsx").write_bytes(answer.raise_for_status().content)
    command = [soffice, f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless"]
    command += ["--convert-to", _AS_SHOWN, "--outdir", tmp_path, *tmp_path.glob("*.xlsx")]
    subprocess.run(command, check=True, capture_output=True, timeout=180)

    def has_a_row(sheet, *cells):
        with (tmp_path / f"{sheet}.csv").open(encoding="utf-8", newline="") as file:
            return any(set(cells) <= set(row) for row in csv.reader(file))

    for sheet, *cells in [
        ("report-被害", "死者", "1234"),
        ("report-被害", "行方不明者", "0"),
        ("report-被害", "田 流失・埋没", "1.25"),
        ("report-被害", "道路", "未確認"),
        ("report-概況", "災害の概況", FORMULA),
        ("report-概況", "発生日時", "1994-10-04 22:23"),
        ("report-避難所の開設状況", DATE_LIKE, "250"),
        ("totals-被害", "死者", "1234以上", "1234", "未確認"),
        ("annual-災害年報", "死者", "1234"),
        ("summary-Figures", "Total", "1,234"),
        ("operations-団体別", WAJIMA, "輪島市", "1"),
        ("operations-居所別", FORMULA, "1"),
        ("blank-名簿", "①氏名", "③出生の年月日"),
        ("area-安否情報", RARE, "2004-06-18", FORMULA, DATE_LIKE, TELEPHONE),
        ("form3-様式第3号", RARE, "平成16年6月18日", FORMULA, DATE_LIKE, TELEPHONE, "有"),
        ("search-安否情報", RARE, "2004-06-18", FORMULA, DATE_LIKE),
        (next(tmp_path.glob("public-*.csv")).stem, RARE),
        ("register-管理簿", RARE, TELEPHONE, FORMULA),
    ]:
        assert has_a_row(sheet, *cells), (sheet, cells)
