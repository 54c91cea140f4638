"""Stores a small installation of this release, with the answers that it gave: `python -m tests.releases.keep NAME`.

Everyone in it is invented, and its keys guard nothing else.
"""

import json
import re
import sys
import tempfile
from base64 import b64decode, b64encode
from pathlib import Path
from uuid import uuid4

import httpx
import pyotp
from nacl.public import Box, PrivateKey, PublicKey

from tests.accounts import PASSWORD, Staff
from tests.backups import anpi, done
from tests.installation import Installation
from tests.missing import missing_ids_of_one_of_each
from tests.nation import CHIYODA, EVERYBODY, FDMA, HANAKO, ISHIKAWA, SUZU, TARO, WAJIMA, Nation, at, ok
from tests.shelters import shelter_ids_of_one_of_each
from tests.situation import ids_of_one_of_each

HERE = Path(__file__).parent


def fill(nation):
    """Every kind of fact, some published, some unreported and some held. Returns the entries."""
    first = nation.enter(TARO, written_at=at(9), location="訓練第一避難所", consent=EVERYBODY)
    late = nation.enter(TARO, written_at=at(8), status="injured", severity="minor", location="訓練総合病院")
    slip = nation.enter(TARO, name="消防　太朗", written_at=at(7))
    twin = nation.enter(TARO, name="消防　次郎", written_at=at(7))
    lifted = nation.enter(HANAKO, protected=True, remarks="居所は教えないで")
    mistake = nation.enter({"description": "幼児、黄色いリュック"})
    dead = nation.enter({"name": "汐見　静"}, status="deceased", death_time=at(6), consent_giver={"name": "汐見　一"})
    nation.enter({"name": "狼煙　かおる", "birth_date": "S60.7.21"}, protected=True)
    ok(nation.upload("氏名,生年月日,性別,住所\n髙﨑　𠮷男,S19.2.3,男,石川県輪島市訓練町7-2\n", written_at=at(10)))
    nation.mark(first, "settlement")
    nation.mark(first, "merge", other=slip)
    nation.mark(first, "distinction", other=twin)
    nation.mark(twin, "departure", on="2025-09-02")
    nation.mark(lifted, "protection-lift", reason="本人の申し出")
    nation.mark(lifted, "remarks-review", limits={"family": ["name", "status"]})
    nation.publish_all()
    nation.mark(mistake, "withdrawal")
    nation.mark(first, "undo", other=twin)
    ok(nation.call("PUT", "/holds", {"entries": True}, org=SUZU))
    nation.enter({"name": "待機　中"}, SUZU)
    cleared = nation.enter({"name": "消去　戻り"}, CHIYODA)
    ok(nation.post("/leak/clearing", {"confirm": CHIYODA, "reason": "訓練"}, org=CHIYODA))
    nation.mark(cleared, "reinstatement", CHIYODA)
    nation.inquire("relative")
    ok(nation.call("PUT", f"/inquiries/{nation.inquire('relative', {'name': '未着　者'})['id']}/watch", org=CHIYODA))
    return [first, late, twin, lifted, mistake, dead]


def fill_another_incident(installation):
    """Missing people and shelters. Returns the paths that show them, and whose answers do not depend on the day."""
    nation = Nation.open(installation, "kept-more")
    ids = missing_ids_of_one_of_each(nation, "訓練") | shelter_ids_of_one_of_each(nation, "訓練")
    paths = """missing/taken missing/tips missing/editions references shelters/access shelters/places transfers
    shelters/{shelter}/counts shelters/{shelter}/people transfers/{transfer}"""
    return [f"/incidents/{nation.id}/{path.format(**ids)}" for path in paths.split()]


def waiting_on_a_terminal(installation, nation, clerk):
    with httpx.Client(base_url=installation.url, trust_env=False) as browser:
        browser.post("/sign-in", data={"user": clerk.user, "password": PASSWORD})
        key = re.search('"key": "(.*?)"', browser.get(f"/incidents/{nation.id}/entry").text)[1]
    queued = {
        "incident": nation.id,
        "org": WAJIMA,
        "user": clerk.user,
        "entry": {"id": str(uuid4()), "name": "送信　待ち"},
    }
    sender = PrivateKey.generate()
    sealed = Box(sender, PublicKey(b64decode(key))).encrypt(json.dumps(queued).encode())
    parts = {"sender": bytes(sender.public_key), "nonce": sealed.nonce, "box": sealed.ciphertext}
    return {name: b64encode(part).decode() for name, part in parts.items()}


def keep(name, home):
    with Installation(home) as installation:
        nation = Nation.open(installation, "kept")
        entries, clerk = fill(nation), Staff(installation, "input", holder="訓練　一子")
        situation = ids_of_one_of_each(nation, "訓練の状況")
        ok(nation.post("/damage/reports", {"form": "status", "figures": {"roads": 2}}, org=ISHIKAWA))
        sealed = waiting_on_a_terminal(installation, nation, clerk)
        key = ok(clerk.call("POST", "/account/totp", json={"password": PASSWORD}))["key"]
        ok(clerk.call("PUT", "/account/totp", json={"code": pyotp.TOTP(key).now()}))
        questions = [
            *(
                ("GET", path, org, None)
                for path in ("/area", "/reports", "/changes")
                for org in (WAJIMA, CHIYODA, ISHIKAWA, FDMA)
            ),
            *(("GET", f"/area/{entry}/history", WAJIMA, None) for entry in entries),
            *(
                ("GET", path, FDMA, None)
                for path in ("/damage", f"/damage/reports/{situation['report']}", "/cards", "/rescues")
            ),
            ("GET", "/suspects", WAJIMA, None),
            ("GET", "/holds", SUZU, None),
            *(("GET", path, CHIYODA, None) for path in ("/inquiries", "/watches")),
            *(
                ("POST", "/search", CHIYODA, {"name": each})
                for each in ("消防太郎", "高崎吉男", "訓練華子", "狼煙かおる")
            ),
        ]
        answers = [[each, ok(nation.call(each[0], each[1], each[3], org=each[2]))] for each in questions]
        paths = ["/notices", "/telegrams/events", *fill_another_incident(installation)]
        beyond = {path: ok(installation.call("GET", path, WAJIMA, "organiser")) for path in paths}
        head = ok(installation.call("POST", "/audit/search", FDMA, "admin", json={}))["head"]
        (HERE / f"{name}.backup").unlink(missing_ok=True)
        done(anpi("backup", HERE / f"{name}.backup", "--data", installation.data))
    kept = {
        "beyond_incidents": beyond,
        "clerk": clerk.user,
        "totp": key,
        "sealed": sealed,
        "head": head,
        "answers": answers,
    }
    (HERE / f"{name}.json").write_text(json.dumps(kept, ensure_ascii=False) + "\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        keep(sys.argv[1], Path(folder))
