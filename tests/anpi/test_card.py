import json
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from unittest.mock import Mock

import httpx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from anpi.card import apdu, pcsc
from anpi.card.items import read_items
from anpi.card.listener import Listener
from anpi.card.number import read_number
from anpi.card.origins import origins_of
from anpi.card.reader import read_card
from anpi.commands import card as command
from anpi.failure import Failure
from shared.problems import Problem
from tests.card import (
    FOUR_ITEMS_FILE,
    HOLDER,
    NUMBER_B,
    NUMBER_B_FILE,
    PIN,
    PIN_FILE,
    Card,
    card_terminal,
    four_items,
    private_pcscd,
    staff_card,
    tlv,
)

SERVER = "https://anpi.example"


@pytest.fixture(scope="module")
def http():
    with httpx.Client(headers={"Origin": SERVER, "Accept-Language": "en"}, trust_env=False, timeout=30) as client:
        yield client


@pytest.fixture(scope="module")
def terminal():
    with card_terminal(SERVER, port=0) as running:
        yield running
        assert len(running.log.read_text().splitlines()) == 1, "it printed more than its greeting"


@pytest.fixture
def card(terminal):
    return terminal.slot.insert(Card())


@pytest.fixture
def read(terminal, http):
    return lambda number, **request: http.post(f"{terminal.url}/read", json={"number": number}, **request)


def refusal(answer):
    return answer.status_code, answer.json()["code"]


def code_of(function, *arguments):
    with pytest.raises(Problem) as raised:
        function(*arguments)
    return raised.value.code


def read_once(env, typed):
    words = [sys.executable, "-m", "anpi", "--lang", "en", "card", "--json"]
    return subprocess.run(words, input=typed, env=env, capture_output=True, encoding="utf-8", timeout=60)


# Through pcscd


@pytest.mark.parametrize(
    ("typed", "sent", "key_file"),
    [
        (NUMBER_B, NUMBER_B, NUMBER_B_FILE),
        ("５００４１２－２０３３　12-34 ", NUMBER_B, NUMBER_B_FILE),
        (PIN, PIN, PIN_FILE),
    ],
)
def test_one_verification_gives_the_four_items_and_nothing_else(read, card, typed, sent, key_file):
    answer = read(typed)
    assert answer.json() == HOLDER
    assert answer.headers["Access-Control-Allow-Origin"] == SERVER
    assert answer.headers["Cache-Control"] == "no-store"
    assert card.verifications == [sent]
    assert card.selected_files == [key_file, FOUR_ITEMS_FILE]
    assert not card.opened


def test_a_long_file_with_unknown_tags_is_read_in_pieces(read, terminal):
    address = "石川県輪島市" + "長い町名" * 50
    terminal.slot.insert(Card(four_items(address=address, more=tlv("DF8126", b"new") + tlv("53", bytes(200)))))
    assert read(NUMBER_B).json() == HOLDER | {"address": address}


def test_a_wrong_number_costs_one_try_and_says_how_many_are_left(read, card):
    answer = read("50041220339999", headers={"Accept-Language": "ja"})
    assert refusal(answer) == (422, "wrong_number")
    assert "あと9回" in answer.json()["detail"]
    assert card.tries_left == {NUMBER_B_FILE: 9, PIN_FILE: 3}
    assert card.selected_files == [NUMBER_B_FILE]


def test_a_locked_pin_is_told_and_number_b_still_reads(read, card):
    assert "locks: 2" in read("0000").json()["detail"]
    assert "locks: 1" in read("0000").json()["detail"]
    assert refusal(read("0000")) == refusal(read(PIN)) == (423, "locked")
    assert len(card.verifications) == 4
    assert read(NUMBER_B).json() == HOLDER


@pytest.mark.parametrize("typed", ["", "123", "12345", "1" * 13, "1" * 15, "12a4", "①②③④", "١٢٣٤"])
def test_a_number_of_another_shape_never_reaches_the_card(read, card, typed):
    assert refusal(read(typed)) == (422, "invalid_number")
    assert card.commands == []


def test_the_individual_number_is_refused_by_name(read, card):
    assert refusal(read("0000 0000 0000")) == (422, "individual_number")
    assert card.commands == []


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://other.example"},
        {"Origin": "https://anpi.example.other.example"},
        {"Origin": "http://anpi.example"},
        {"Origin": "https://anpi.example:8443"},
        {"Origin": "null"},
        {"Host": "anpi.example"},
    ],
)
def test_another_page_is_refused(read, card, http, terminal, headers):
    for answer in read(PIN, headers=headers), http.options(f"{terminal.url}/read", headers=headers):
        assert refusal(answer) == (403, "forbidden")
        assert not [name for name in answer.headers if name.startswith("access-control")]
    assert card.commands == []


def test_a_request_without_an_origin_is_refused(card, http, terminal):
    request = http.build_request("POST", f"{terminal.url}/read", json={"number": PIN})
    del request.headers["Origin"]
    assert refusal(http.send(request)) == (403, "forbidden")
    assert card.commands == []


def test_the_preflight_lets_the_servers_page_in(http, terminal):
    answer = http.options(f"{terminal.url}/read", headers={"Access-Control-Request-Private-Network": "true"})
    assert answer.is_success
    assert answer.headers["Access-Control-Allow-Origin"] == SERVER
    assert answer.headers["Access-Control-Allow-Private-Network"] == "true"
    assert "Content-Type" in answer.headers["Access-Control-Allow-Headers"]


@pytest.mark.parametrize(
    ("path", "kind", "body", "status"),
    [
        (f"/read?number={PIN}", "application/json", b'{"number": "7391"}', 404),
        ("/read", "text/plain", b'{"number": "7391"}', 415),
        ("/read", "application/json", b'{"number": "7391"}' + b" " * 600, 413),
        ("/read", "application/json", [b'{"number": "7391"}'], 411),
        ("/read", "application/json", b'{"number": 7391}', 400),
        ("/read", "application/json", b'["7391"]', 400),
        ("/read", "application/json", b"\xff{", 400),
    ],
    ids=["path", "type", "large", "chunked", "integer", "list", "garbage"],
)
def test_a_malformed_request_never_reaches_the_card(card, http, terminal, path, kind, body, status):
    answer = http.post(terminal.url + path, content=body, headers={"Content-Type": kind})
    assert answer.status_code == status
    assert answer.json().keys() == {"code", "detail"}
    assert card.commands == []


def test_another_kind_of_card_is_given_no_number(read, terminal):
    other = terminal.slot.insert(staff_card())
    assert refusal(read(PIN)) == (409, "not_my_number_card")
    assert other.verifications == []


def test_a_second_card_is_passed_over_unless_it_is_a_my_number_card_too(read, terminal):
    terminal.slot.insert(staff_card())
    second = terminal.second_slot.insert(Card())
    try:
        assert read(PIN).json() == HOLDER
        first = terminal.slot.insert(Card())
        assert refusal(read(PIN)) == (409, "several_cards")
        assert (first.verifications, second.verifications) == ([], [PIN])
    finally:
        terminal.second_slot.insert(staff_card())


@pytest.mark.parametrize(("instruction", "verifications"), [(0xA4, []), (0x20, [PIN]), (0xB0, [PIN])])
def test_lost_contact_is_told_and_nothing_is_tried_again(read, terminal, instruction, verifications):
    card = terminal.slot.insert(Card(cut_off_at=instruction))
    assert refusal(read(PIN)) == (409, "card_removed")
    assert card.verifications == verifications
    assert not card.opened
    card.cut_off_at = None
    assert read(PIN).json() == HOLDER


def test_json_reads_once_from_standard_input(terminal, card):
    result = read_once(terminal.env, f"{NUMBER_B}\n")
    assert (result.returncode, json.loads(result.stdout), result.stderr) == (0, HOLDER, "")
    assert card.verifications == [NUMBER_B]


def test_json_without_a_reader_gives_the_cure():
    with private_pcscd(card=None) as (_, env):
        result = read_once(env, PIN)
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr == "No card reader was found. Connect one to this terminal.\n"


# Without pcscd


@contextmanager
def listening(read):
    with Listener(0, [SERVER], read) as listener:
        threading.Thread(target=listener.serve_forever, args=[0.01]).start()
        try:
            yield f"http://{listener.address}/read"
        finally:
            listener.shutdown()


def test_a_second_request_during_a_reading_is_refused_and_not_queued(http):
    begun, may_end = threading.Event(), threading.Event()

    def read(_):
        begun.set()
        may_end.wait(30)
        return HOLDER

    with listening(read) as url, ThreadPoolExecutor() as pool:
        first = pool.submit(http.post, url, json={"number": PIN})
        assert begun.wait(30)
        second = http.post(url, json={"number": PIN})
        may_end.set()
        assert (first.result().json(), refusal(second)) == (HOLDER, (409, "busy"))


def test_a_fault_is_reported_without_its_text(http, capsys):
    def read(number):
        raise KeyError(number.digits)

    with listening(read) as url:
        assert refusal(http.post(url, json={"number": PIN})) == (503, "unavailable")
    printed = "".join(capsys.readouterr())
    assert "KeyError" in printed
    assert PIN not in printed


@pytest.mark.parametrize(
    ("result", "code"), [(0x8010000C, "no_card"), (0x8010000B, "card_in_use"), (0x80100001, "reader_failed")]
)
def test_a_reader_that_gives_no_card_says_why(monkeypatch, result, code):
    library = Mock(**{"SCardEstablishContext.return_value": 0, "SCardConnect.return_value": result})
    monkeypatch.setattr(pcsc, "library", lambda: library)
    monkeypatch.setattr(pcsc.Readers, "names", lambda _: [b"reader"])
    assert code_of(read_card, read_number(PIN)) == code
    library.SCardReleaseContext.assert_called_once()


def test_a_missing_library_names_the_packages(monkeypatch, tmp_path):
    monkeypatch.setattr(pcsc, "_LIBRARY", str(tmp_path / "absent.so"))
    pcsc.library.cache_clear()
    with pytest.raises(Failure, match="apt-get install libpcsclite1 pcscd"):
        command.card(SERVER, port=0)


def test_a_port_in_use_gives_the_cure(monkeypatch):
    monkeypatch.setattr(pcsc, "library", lambda: None)
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(Failure, match="anpi card"):
        command.card(SERVER, port=taken.getsockname()[1])


@pytest.mark.parametrize(
    ("server", "origins"),
    [
        ("http://localhost:8080/", ["http://127.0.0.1:8080", "http://localhost:8080"]),
        ("http://127.0.0.1:8080", ["http://127.0.0.1:8080", "http://localhost:8080"]),
        ("HTTPS://Anpi.Example:443/entries", ["https://anpi.example"]),
        ("http://[::1]:8080", ["http://[::1]:8080"]),
    ],
)
def test_the_servers_origin_is_written_as_a_browser_writes_it(server, origins):
    assert origins_of(server) == origins


@pytest.mark.parametrize("server", ["anpi.example", "localhost:8080", "ftp://anpi.example", "http://", "http://a:b"])
def test_a_server_that_is_no_web_address_is_refused(server):
    with pytest.raises(Failure, match="--server"):
        origins_of(server)


@pytest.mark.parametrize(("digit", "sex"), [("1", "male"), ("2", "female"), ("9", "other")])
def test_sex_is_named(digit, sex):
    assert read_items(four_items(sex=digit))["sex"] == sex


@pytest.mark.parametrize(
    ("item", "value"),
    [
        ("sex", "0"),
        ("sex", ""),
        ("birth_date", "00000000"),
        ("birth_date", "19750400"),
        ("birth_date", "19750230"),
        ("birth_date", "1975W151"),
        ("name", "　"),
        ("name", "能登".encode("cp932")),
        ("address", "石川県\x1b輪島市"),
    ],
)
def test_an_item_that_is_not_given_properly_is_left_out(item, value):
    assert read_items(four_items(**{item: value})) == {key: HOLDER[key] for key in HOLDER if key != item}


def test_a_rare_character_survives_and_filling_does_not():
    name = "𠮷田　葛\U000e0100"
    assert read_items(tlv("FF20", tlv("DF22", f"{name}　\0".encode()) + b"\xff\xff") + bytes(3)) == {"name": name}


def test_a_file_cut_short_gives_no_part_of_an_item():
    file = four_items()
    assert {code_of(read_items, file[:size]) for size in range(len(file))} == {"unreadable_card"}


@given(st.binary(max_size=40))
def test_any_contents_are_read_or_refused(contents):
    try:
        outcome = read_items(tlv("FF20", contents)).keys()
    except Problem:
        return
    assert outcome <= HOLDER.keys()


def scripted(*steps):
    """A card that expects these commands and no others."""
    remaining = list(steps)

    def transmit(command):
        expected, answer = remaining.pop(0)
        assert command == bytes.fromhex(expected)
        return bytes.fromhex(answer)

    return transmit


def test_a_card_may_ask_for_another_length_or_hold_its_answer_back():
    transmit = scripted(
        ("00B0000007", "6C05"),
        ("00B0000005", "FF208104AA 9000"),
        ("00B0000503", "6102"),
        ("00C0000002", "BBCC 6101"),
        ("00C0000001", "DD 9000"),
    )
    assert apdu.read_file(transmit) == bytes.fromhex("FF208104AABBCCDD")


@pytest.mark.parametrize("answer", ["6C04", "6300", "6A80"])
def test_a_verification_is_never_sent_twice(answer):
    assert code_of(apdu.verify, scripted(("0020008004 31323334", answer)), b"1234") == "unreadable_card"


@pytest.mark.parametrize("answer", ["9000", "6101", "6C01", "6982", "FF2083FFFFFF00 9000", "FF2080 9000"])
def test_a_card_that_makes_no_sense_is_not_asked_for_ever(answer):
    assert code_of(apdu.read_file, lambda _: bytes.fromhex(answer)) == "unreadable_card"
