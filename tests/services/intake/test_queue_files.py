"""Files are written here as static/entry/queue-file.js writes them. tests/browser/test_queue_file.py uses that."""

import hmac
import html
import json
import re
import time
from base64 import b64decode, b64encode
from contextlib import ExitStack
from uuid import uuid4

import httpx
import msgspec
import pytest
from msgspec.structs import astuple
from nacl.public import Box, PrivateKey, PublicKey

from services.intake.entries.vouchers import Writer
from services.intake.queue_files.reader import LARGEST_FILE, MOST_ENTRIES
from tests.accounts import PASSWORD, Staff
from tests.installation import eventually
from tests.nation import FDMA, HANAKO, SUZU, TARO, WAJIMA, Nation, ok


class Terminal:
    def __init__(self, http, nation, org):
        self.staff, self.http = Staff(nation.installation, "input", org), http
        http.post("/sign-in", data={"user": self.staff.user, "password": PASSWORD})
        self.open(nation)

    def open(self, nation):
        self.here = f"/incidents/{nation.id}"
        page = self.http.get(f"{self.here}/entry?lang=en").text
        self.settings = json.loads(re.search(r'id="settings">(.*?)</script>', page, re.DOTALL)[1])

    def seal(self, content):
        sender = PrivateKey.generate()
        sealed = Box(sender, PublicKey(b64decode(self.settings["key"]))).encrypt(json.dumps(content).encode())
        parts = {"sender": bytes(sender.public_key), "nonce": sealed.nonce, "box": sealed.ciphertext}
        return {name: b64encode(part).decode() for name, part in parts.items()}

    def box(self, entry, **more):
        who = {name: self.settings[name] for name in ("incident", "org", "user", "voucher")}
        return self.seal(who | {"entry": {"id": str(uuid4())} | entry} | more)

    def file(self, *boxes, **of_the_writer):
        sealed = self.seal({"writer": self.settings["queueFile"]["writer"] | of_the_writer, "boxes": boxes})
        outside = {name: self.settings[name] for name in ("incident", "key")}
        return msgspec.json.encode({"format": "anpi-queue", "version": 1, **outside, "sealed": sealed})

    def hand_in(self, content):
        """The three counts, or what the page says is wrong."""
        answer = self.http.post(f"{self.here}/entry/hand-in", files={"file": ("anpi.anpiq", content)})
        if answer.status_code == 303:
            counts = httpx.URL(answer.headers["location"]).params
            return tuple(int(counts[name]) for name in ("stored", "already_stored", "refused"))
        assert answer.status_code in (403, 422)
        return html.unescape(re.search(r'id="file-error">(.*?)</p>', answer.text, re.DOTALL)[1])


@pytest.fixture
def terminal(nation):
    with ExitStack() as stack:

        def open_terminal(org):
            http = stack.enter_context(httpx.Client(base_url=nation.installation.url, trust_env=False, timeout=120))
            return Terminal(http, nation, org)

        yield open_terminal


@pytest.fixture
def nation(one_machine):
    return Nation.open(one_machine)


@pytest.fixture
def shelter(terminal):
    return terminal(WAJIMA)


@pytest.fixture
def carrier(terminal):
    return terminal(SUZU)


def names(nation, org=WAJIMA):
    return sorted(entry["name"] for entry in nation.area(org))


def test_a_correction_follows_its_entry_a_protection_holds_at_once_and_both_bodies_see_who_carried_it(
    nation, shelter, carrier
):
    nation.enter(HANAKO)
    nation.publish_all()
    first = str(uuid4())
    boxes = [
        shelter.box(TARO | {"id": first}),
        shelter.box(TARO | {"name": "消防　次郎"}, follows=first, same_stay=True),
        shelter.box(HANAKO | {"protected": True}),
    ]
    assert carrier.hand_in(shelter.file(*boxes, boxes[0])) == (3, 1, 0)
    assert not nation.is_found(HANAKO["name"])
    assert (names(nation), names(nation, SUZU)) == (["消防　次郎", HANAKO["name"]], [])
    assert ok(shelter.staff.call("GET", f"{shelter.here}/entries"))["total"] == 3

    for own, other, action in ((shelter, carrier, "queue_file_handed_in"), (carrier, shelter, "hand_in_queue_file")):
        wanted = {"user": own.staff.user, "kind": "change"}
        (note,) = ok(nation.installation.call("POST", "/audit/search", own.staff.org, "admin", json=wanted))["items"]
        assert (note["action"], note["about"], note["count"]) == (action, f"{other.staff.user} {other.staff.org}", 4)


def test_a_box_that_the_bodys_own_page_did_not_make_is_refused_and_spoils_no_other(nation, shelter, carrier):
    id = str(uuid4())
    bad = [
        shelter.box(TARO, voucher=""),
        shelter.box(TARO, user=f"demo-{WAJIMA}-organiser"),
        carrier.box(TARO),
        shelter.box(TARO) | {"box": "AAAA"},
        shelter.seal([]),
        shelter.box(TARO | {"id": id}),
        shelter.box({"name": "\0"}),
        7,
    ]
    assert carrier.hand_in(shelter.file(shelter.box(HANAKO | {"id": id}), *bad)) == (1, 0, len(bad))
    assert carrier.hand_in(carrier.file(shelter.box(TARO), carrier.box(TARO, org=WAJIMA))) == (0, 0, 2)
    assert "did not write" in carrier.hand_in(carrier.file(shelter.box(TARO), org=WAJIMA, user=shelter.staff.user))
    assert (names(nation), names(nation, SUZU)) == ([HANAKO["name"]], [])


def test_a_stopped_id_writes_nothing_even_once_it_is_given_back(nation, shelter, carrier, terminal):
    def set_disabled(disabled):
        change = {"user": shelter.staff.user, "disabled": disabled}
        ok(nation.installation.call("PUT", "/accounts/disabled", FDMA, "admin", json=change))

    colleague, box = terminal(WAJIMA), shelter.box(TARO)
    assert carrier.hand_in(colleague.file(shelter.box(HANAKO))) == (1, 0, 0)
    set_disabled(True)
    assert "has since been stopped" in carrier.hand_in(shelter.file(box))
    assert carrier.hand_in(colleague.file(box)) == (0, 0, 1)
    set_disabled(False)
    assert "has since been stopped" in carrier.hand_in(shelter.file(box))
    assert names(nation) == [HANAKO["name"]]


def test_a_page_that_was_served_over_30_days_ago_no_longer_vouches_for_a_file(nation, shelter, carrier):
    served_at = int(time.time()) - 31 * 86400
    old = Writer(**shelter.settings["queueFile"]["writer"] | {"served_at": served_at, "signature": ""})
    signed = " ".join(map(str, ["writer", *astuple(old)])).encode()
    shared_secret = nation.installation.secret("tokens")
    [(sealing_key,)] = nation.installation.sql("intake", "SELECT secret FROM sealing_key")
    own_secret = hmac.new(sealing_key, f"proofs {shared_secret}".encode(), "sha256").hexdigest()
    for secret, refusal in ((own_secret, "over 30 days"), (shared_secret, "did not write the file")):
        signature = hmac.new(secret.encode(), signed, "sha256").hexdigest()
        assert refusal in carrier.hand_in(shelter.file(shelter.box(TARO), served_at=served_at, signature=signature))


def test_a_file_that_cannot_be_taken_says_why(nation, shelter, carrier):
    good = shelter.file(shelter.box(TARO))
    too_many = shelter.file(*[0] * (MOST_ENTRIES + 1))
    shelter.open(Nation.open(nation.installation))
    of_another_incident = shelter.file(shelter.box(TARO))
    shelter.settings["key"] = b64encode(bytes(PrivateKey.generate().public_key)).decode()
    for content, reason in (
        (b"", "cut short"),
        (good[: len(good) // 2], "cut short"),
        (good[:-60] + good[-60:].swapcase(), "damaged"),
        (good[:-60] + b"\0\xff" + good[-58:], "damaged"),
        ("氏名\n訓練　太郎\n".encode(), "not a file of waiting entries"),
        (good.replace(b'"version":1', b'"version":2'), "later release"),
        (of_another_incident, "another incident"),
        (shelter.file(), "another server"),
        (too_many, "up to 10,000 entries"),
        (bytes(LARGEST_FILE + 100_000), "and 32 MB"),
    ):
        assert reason in carrier.hand_in(content), reason
    assert names(nation) == []


def test_a_closed_incident_takes_only_the_restrictions_of_a_file(nation, shelter, carrier):
    early = shelter.box({"name": "先着　一"})
    assert carrier.hand_in(shelter.file(early)) == (1, 0, 0)
    ok(nation.post("/closure", org=FDMA, role="admin"))
    file = shelter.file(early, shelter.box(TARO), shelter.box(HANAKO | {"protected": True}))
    assert carrier.hand_in(file) == (1, 1, 1)


def test_a_long_file_is_stored_whole_with_corrections_far_from_their_entries(nation, shelter, carrier, pytestconfig):
    count = MOST_ENTRIES if pytestconfig.getoption("full") else 450
    ids = [str(uuid4()) for _ in range(count - 1)]
    boxes = [shelter.box(TARO | {"id": id, "address": f"石川県輪島市訓練町{n}"}) for n, id in enumerate(ids)]
    file = shelter.file(*boxes, shelter.box(HANAKO, follows=ids[0]))
    started = time.monotonic()
    assert carrier.hand_in(file) == (count, 0, 0)
    print(f"{count} entries, {len(file):,} bytes: {time.monotonic() - started:.1f} s")
    assert carrier.hand_in(file) == (0, count, 0)
    eventually(lambda: len(nation.get(f"/area/{ids[0]}/history")["items"]) == 2)


@pytest.mark.parametrize(
    ("restriction", "fault"),
    [
        ({"protected": True}, {"birth_date": "S30.3.3.3"}),
        ({"consent": {"acquaintance": False}}, {"written_at": "2999-01-01 10:00"}),
        ({"remarks": "居所は教えないで"}, {"remarks": "居所は教えないで\x0b"}),
    ],
)
def test_nobody_is_stored_from_a_file_while_their_restriction_cannot_be(nation, shelter, carrier, restriction, fault):
    others = [shelter.box({"name": f"訓練　{n}郎"}) for n in range(200)]
    first = str(uuid4())
    renamed = shelter.box(HANAKO | {"name": "別姓　華子"}, follows=first)
    boxes = [
        shelter.box(HANAKO | {"id": first}),
        renamed,
        shelter.box(TARO),
        *others,
        shelter.box(HANAKO | {"name": "訓練 華子"} | restriction | fault),
    ]
    boxes.append(shelter.box(TARO | {"birth_date": "S30.3.3.3"}))
    assert carrier.hand_in(shelter.file(*boxes)) == (201, 0, 4)
    assert {HANAKO["name"], TARO["name"]} & {*names(nation)} == {TARO["name"]}
    assert carrier.hand_in(shelter.file(*boxes, shelter.box(HANAKO | restriction))) == (1, 201, 4)


def test_so_it_is_when_the_typist_of_a_protection_has_been_stopped(nation, shelter, carrier, terminal):
    stopped, first = terminal(WAJIMA), str(uuid4())
    renamed = HANAKO | {"name": "別姓　華子", "protected": True}
    boxes = shelter.box(HANAKO | {"id": first}), stopped.box(renamed, follows=first), shelter.box(TARO)
    change = {"user": stopped.staff.user, "disabled": True}
    ok(nation.installation.call("PUT", "/accounts/disabled", FDMA, "admin", json=change))
    assert carrier.hand_in(shelter.file(*boxes)) == (1, 0, 2)
    assert names(nation) == [TARO["name"]]
