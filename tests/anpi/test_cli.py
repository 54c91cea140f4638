import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.boundaries import NOTO_IN_SQUARES
from tests.nation import WAJIMA

ROOT = Path(__file__).parents[2]


@pytest.fixture
def shell(installation, nation, tmp_path):
    env = {
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
        "ANPI_DATA": str(installation.data),
        "ANPI_SESSION": str(tmp_path / "session.json"),
        "ANPI_INCIDENT": nation.id,
    }

    def run(script, **more):
        return subprocess.run(
            ["sh", "-ec", script], cwd=ROOT, env=env | more, capture_output=True, text=True, timeout=120
        )

    return run


def test_an_age_narrows_a_search_and_an_ambiguous_inquiry_is_settled(shell, nation):
    old = nation.enter({"name": "山本 和子", "birth_date": "80歳", "kana": "ヤマモト カズコ"}, location="第一避難所")
    nation.enter({"name": "山本 和子", "birth_date": "35歳"}, location="第二避難所")
    nation.publish_all()
    asker = "--relation relative --inquirer 某 --inquirer-address 港区 --reason 安否確認 --document passport"
    result = shell(f"""
        anpi login --demo {WAJIMA} --role counter
        anpi search 山本和子 --age 80代
        anpi inquire やまもとかずこ --age 80 {asker} --identified {old} --how 杖
    """)
    assert re.search("山本.*answered.*第一避難所", result.stdout, re.DOTALL), result.stderr
    assert "第二避難所" not in result.stdout


def test_the_readmes_commands_take_a_roster_to_an_answer(shell):
    script = re.search(r"\. \.venv/bin/activate\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    result = shell(script)
    assert result.returncode == 0, result.stderr
    steps = [
        "4件を保存",
        "4件を石川県へ",
        "該当なし",
        "4件を消防庁へ",
        "4件を共用領域へ",
        "𠮷田",
        "answered",
        "訓練第二避難所",
    ]
    assert re.search(".*".join([*steps, "not_held", "該当あり", "該当なし"]), result.stdout, re.DOTALL), result.stdout
    assert "【訓練】" in result.stderr
    assert "100%" in result.stderr


def test_signing_in_with_a_password_keeps_a_private_session_and_a_failure_ends_it(shell, installation, tmp_path):
    account = next(each for each in installation.accounts() if (each["org"], each["role"]) == (WAJIMA, "input"))
    login = f"anpi --lang en login {account['user']} --server {installation.url}"
    result = shell(f"{login}; anpi --lang en report", ANPI_PASSWORD=account["password"])
    assert (result.returncode, "these roles only: organiser" in result.stderr) == (2, True)
    assert (tmp_path / "session.json").stat().st_mode & 0o777 == 0o600
    assert "password is wrong" in shell(login, ANPI_PASSWORD="x").stderr
    assert "anpi login" in shell("anpi area").stderr


def test_check_needs_no_server_and_import_reports_the_same_bad_row(shell, tmp_path):
    roster = tmp_path / "名簿.csv"
    roster.write_text("氏名,生年月日\n[red]訓練,S55.4.1\n訓練 二,S55.4.31\n", encoding="cp932")
    good, bad = map(json.loads, shell(f"anpi check {roster} --json", PYTHONIOENCODING="ascii").stdout.splitlines())
    assert good == {"row": 2, "entry": {"name": "[red]訓練", "birth_date": "1980-04-01", "consent": {}}}
    assert (bad["row"], bad["error"]["column"]) == (3, "生年月日")

    result = shell(f"anpi login --demo {WAJIMA}; anpi import {roster}")
    assert (result.returncode, f"3行目「生年月日」: {bad['error']['message']}" in result.stdout) == (1, True)
    assert "[red]訓練" in shell("anpi area").stdout


@pytest.mark.parametrize("command", ["anpi check nothing.csv", "anpi check README.md", "anpi login --demo 000000"])
def test_a_failure_is_a_message_and_no_traceback(shell, command):
    result = shell(command)
    assert (result.returncode, len(result.stderr.splitlines())) == (2, 1)


def test_a_corrected_column_is_saved_and_the_bad_rows_come_back_as_a_file(shell, nation, tmp_path):
    (tmp_path / "a.csv").write_text("どなた,生年月日\n訓練 一,S55.4.1\n訓練 二,S55.4.31\n")
    script = f"cd {tmp_path}; anpi check a.csv --column どなた=name --save-mapping m.json --rejects r.csv"
    assert "どなた → name" in shell(script).stderr
    (tmp_path / "r.csv").write_text((tmp_path / "r.csv").read_text().replace("4.31", "4.30"))
    result = shell(
        f"cd {tmp_path}; anpi login --demo {WAJIMA}; anpi import r.csv --mapping m.json; anpi export out.xlsx"
    )
    assert (result.returncode, [entry["name"] for entry in nation.area()]) == (0, ["訓練 二"])
    assert json.loads(shell(f"anpi check {tmp_path}/out.xlsx --json").stdout)["entry"]["birth_date"] == "1980-04-30"
    assert (tmp_path / "out.xlsx").stat().st_mode & 0o777 == 0o600
    assert shell(f"cd {tmp_path}; anpi check a.csv --mapping m.json --rejects a.csv").returncode == 2
    assert "訓練 一" in (tmp_path / "a.csv").read_text()


def test_check_lists_an_unknown_status_once_and_import_takes_its_meaning(shell, nation, tmp_path):
    (tmp_path / "a.csv").write_text("氏名,状況\n訓練 一,救護所\n訓練 二,救護所\n")
    checked = shell(f"anpi check {tmp_path}/a.csv")
    assert (checked.returncode, checked.stderr.count("救護所（状況、2行）")) == (1, 1)
    assert shell(f"anpi login --demo {WAJIMA}; anpi import {tmp_path}/a.csv --status 救護所=負傷").returncode == 0
    assert [entry["status"] for entry in nation.area()] == ["injured", "injured"]


def test_a_register_is_imported_only_with_all_seen(shell, nation, tmp_path):
    (tmp_path / "a.csv").write_text("氏名,住民となった年月日\n訓練 一,2001/4/1\n")
    result = shell(f"anpi login --demo {WAJIMA}; anpi import {tmp_path}/a.csv")
    assert (result.returncode, "--all-seen" in result.stderr, nation.area()) == (2, True, [])
    assert shell(f"anpi import {tmp_path}/a.csv --all-seen").returncode == 0
    assert len(nation.area()) == 1


def test_duplicates_pairs_rows_across_files(shell, tmp_path):
    head, home = "氏名,生年月日,性別,住所\n", "石川県輪島市訓練町1丁目2番3号"
    (tmp_path / "a.csv").write_text(f"{head}髙橋 一,S55.4.1,男,{home}\n髙橋 実,S57.1.9,女,{home}\n")
    (tmp_path / "b.csv").write_text(f"{head}\n高橋一,1980/4/1,M,輪島市訓練町1-2-3\n実 高橋,,女,{home}\n")
    same, suspect = map(
        json.loads, shell(f"cd {tmp_path}; anpi --lang en duplicates a.csv b.csv --json").stdout.splitlines()
    )
    assert (same["a"], same["b"], same["verdict"]) == ({"file": "a.csv", "row": 2}, {"file": "b.csv", "row": 3}, "same")
    assert (suspect["a"]["row"], suspect["b"]["row"], suspect["verdict"]) == (3, 4, "suspect")
    assert suspect["reasons"][:2] == ["The name is in another order", "A birth date is missing"]


def test_an_id_is_issued_used_leaked_and_withdrawn_by_command(shell, installation, nation, tmp_path):
    user = f"cli-{nation.id}"
    (tmp_path / "ids.csv").write_text(f"user,role\n{user},input\n")
    issued = shell(f"anpi login --demo {WAJIMA} --role admin >&2; anpi accounts import {tmp_path}/ids.csv --json")
    result = shell(
        f"""export ANPI_LANG=en
        anpi login {user} --server {installation.url}; anpi password; anpi import examples/form1.csv; anpi logout
        anpi login --demo {WAJIMA} --role admin; anpi accounts withdraw {user}; anpi accounts list
        anpi login --demo {WAJIMA}; anpi audit list --user {user}; anpi leak withdraw {user} --reason stolen
        anpi login --demo fdma --role admin; anpi incident close {nation.id}""",
        ANPI_PASSWORD=json.loads(issued.stdout)["items"][0]["password"],
        ANPI_NEW_PASSWORD="Noto-hantou+26",
    )
    assert result.returncode == 0, result.stderr
    steps = ["First change", f"{user}  input  withdrawn", "sign_out", "import_roster", "4 withdrawn", "closed"]
    assert re.search(".*".join(steps), result.stdout, re.DOTALL), result.stdout


def test_an_admin_loads_and_removes_the_maps_boundaries(shell, tmp_path):
    (tmp_path / "n03.geojson").write_bytes(NOTO_IN_SQUARES)
    result = shell(
        f"anpi login --demo {WAJIMA} --role admin; anpi boundaries load {tmp_path}/n03.geojson; anpi boundaries remove"
    )
    assert (result.returncode, "1市区町村の境界を取り込みました" in result.stdout) == (0, True), result.stderr
