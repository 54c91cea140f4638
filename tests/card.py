"""A simulated My Number card behind a real pcscd, and `anpi card` in front of it. The holder is invented."""

import os
import re
import shutil
import signal
import socket
import string
import subprocess
import sys
import tempfile
import threading
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import pytest

from anpi.commands.card import CARD_PORT
from tests.installation import eventually

HOLDER = {
    "name": "能登　花子",
    "address": "石川県輪島市河井町９９部９９番地９",
    "birth_date": "1975-04-12",
    "sex": "female",
}
NUMBER_B = "50041220331234"
PIN = "7391"

APPLICATION = bytes.fromhex("D3921000310001010408")
INDIVIDUAL_NUMBER_FILE, FOUR_ITEMS_FILE, PIN_FILE, NUMBER_B_FILE = 0x01, 0x02, 0x11, 0x15

_ROOT = Path(__file__).parent.parent
_DRIVER = Path("/usr/lib/pcsc/drivers/serial/libifdvpcd.so")
_ASK_FOR_ANSWER_TO_RESET = b"\x04"
_ANSWER_TO_RESET = bytes.fromhex("3BE000FF8131FE4514")


def tlv(tag, value):
    length = bytes([len(value)]) if len(value) < 0x80 else b"\x82" + len(value).to_bytes(2)
    return bytes.fromhex(tag) + length + value


def four_items(name=HOLDER["name"], address=HOLDER["address"], birth_date="19750412", sex="2", more=b""):
    """The card's file. The values are as the card writes them: text, or bytes."""
    values = {"DF21": bytes(8), "DF22": name, "DF23": address, "DF24": birth_date, "DF25": sex}
    encoded = (tlv(tag, value.encode() if isinstance(value, str) else value) for tag, value in values.items())
    return tlv("FF20", more + b"".join(encoded))


class Card:
    """Records every command and counts wrong tries. Its answer to the instruction `cut_off_at` breaks off."""

    def __init__(self, file=None, application=APPLICATION, cut_off_at=None):
        self.commands = []
        self.tries_left = {PIN_FILE: 3, NUMBER_B_FILE: 10}
        self.cut_off_at = cut_off_at
        self._application = application
        self._files = {
            INDIVIDUAL_NUMBER_FILE: tlv("FF10", b"000000000000"),
            FOUR_ITEMS_FILE: (file or four_items()) + b"\xff" * 40,
        }
        self.reset()

    def reset(self):
        self.opened = set()
        self._in_application, self._file = False, None

    @property
    def verifications(self):
        return [command[5:].decode() for command in self.commands if command[1] == 0x20]

    @property
    def selected_files(self):
        return [int.from_bytes(command[5:]) for command in self.commands if command[1:3] == b"\xa4\x02"]

    def answer(self, command):
        self.commands.append(command)
        answer = self._carry_out(command)
        return answer[:1] if command[1] == self.cut_off_at else answer

    def _carry_out(self, command):
        header, data = command[:4].hex().upper(), command[5:]
        if len(command) < 5 or (data and len(data) != command[4]):
            return b"\x67\x00"
        if header == "00A4040C":
            self._in_application, self._file = data == self._application, None
            return b"\x90\x00" if self._in_application else b"\x6a\x82"
        if header == "00A4020C":
            if not self._in_application or int.from_bytes(data) not in self._files | self.tries_left:
                return b"\x6a\x82"
            self._file = int.from_bytes(data)
            return b"\x90\x00"
        if header == "00200080" and self._file in self.tries_left:
            return self._verify(data.decode())
        if header.startswith("00B0") and self._file in self._files:
            if self._file not in self.opened:
                return b"\x69\x82"
            return self._files[self._file][int.from_bytes(command[2:4]) :][: command[4] or 256] + b"\x90\x00"
        return b"\x6d\x00"

    def _verify(self, digits):
        right, tries, opens = {
            PIN_FILE: (PIN, 3, {INDIVIDUAL_NUMBER_FILE, FOUR_ITEMS_FILE}),
            NUMBER_B_FILE: (NUMBER_B, 10, {FOUR_ITEMS_FILE}),
        }[self._file]
        if not self.tries_left[self._file]:
            return b"\x69\x84"
        if digits != right:
            self.tries_left[self._file] -= 1
            return bytes([0x63, 0xC0 + self.tries_left[self._file]])
        self.tries_left[self._file] = tries
        self.opened |= opens
        return b"\x90\x00"


def staff_card():
    return Card(application=b"staff")


class Slot:
    """Where a card lies. pcscd's virtual reader connects to it.

    It is never empty: that takes dropping the line, upon which vpcd 3.3 aborts pcscd if it was the one to connect.
    """

    def __init__(self, listening, card):
        self.card = card
        self.times_seen = 0
        self._listening = listening
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def insert(self, card):
        """In place of the one that is there."""
        self.card = card
        return card

    def close(self):
        self._listening.shutdown(socket.SHUT_RDWR)
        self._thread.join(10)
        self._listening.close()

    def _serve(self):
        with suppress(OSError), self._listening.accept()[0] as line, line.makefile("rb") as incoming:
            while size := incoming.read(2):
                # The reader sends a length and its message apart, and would wait 40 ms in between.
                line.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
                if answer := self._answer(incoming.read(int.from_bytes(size))):
                    line.sendall(len(answer).to_bytes(2) + answer)

    def _answer(self, message):
        if len(message) > 1:
            return self.card.answer(message)
        if message == _ASK_FOR_ANSWER_TO_RESET:
            self.times_seen += 1
            return _ANSWER_TO_RESET
        self.card.reset()  # Power off, power on or reset.
        return None


def _neighbouring_ports():
    """The virtual reader has two slots, and connects to a port and the next."""
    while True:
        first = socket.create_server(("127.0.0.1", 0))
        try:
            return first, socket.create_server(("127.0.0.1", first.getsockname()[1] + 1))
        except (OSError, OverflowError):
            first.close()


def _pcscd():
    program = shutil.which("pcscd", path=os.pathsep.join([*os.get_exec_path(), "/usr/sbin"]))
    if not program or not _DRIVER.exists():
        pytest.skip("Install pcscd and vpcd. On Debian or Ubuntu: apt-get install pcscd vsmartcard-vpcd")
    if not Path("/run/pcscd").is_dir() and os.geteuid() != 0:
        pytest.skip("pcscd does not start without its folder: sudo mkdir /run/pcscd")
    return program


@contextmanager
def _running(command, **how):
    with subprocess.Popen(command, **how) as process:
        try:
            yield process
        finally:
            process.send_signal(signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):  # pcscd sometimes never ends.
                process.wait(20)
            process.kill()


@contextmanager
def private_pcscd(card):
    """Yields two slots, the card's and a staff card's, and the environment that leads there. No card, no reader."""
    program = _pcscd()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))  # A socket's path must be short.
        first, second = _neighbouring_ports()
        port = first.getsockname()[1]
        slots = Slot(first, card), Slot(second, staff_card())
        for slot in slots:
            stack.callback(slot.close)
        settings = f'FRIENDLYNAME "0"\nDEVICENAME 127.0.0.1:{port}\nLIBPATH {_DRIVER}\nCHANNELID {port}\n'
        (folder / "readers").mkdir()
        if card:
            (folder / "readers/virtual").write_text(settings)
        # Every reader with a letter in its name is ignored, so that a test's wrong number never reaches a real card.
        only_virtual = {"PCSCLITE_FILTER_IGNORE_READER_NAMES": ":".join(string.ascii_letters)}
        # pcscd's own socket has a fixed path, but it takes another that is handed over as systemd does it.
        hand_over = 'exec 3<&0 </dev/null; LISTEN_PID=$$ LISTEN_FDS=1 exec "$@"'
        command = ["sh", "-c", hand_over, "sh", program, "--foreground", "--config", folder / "readers"]
        with socket.socket(socket.AF_UNIX) as door:
            door.bind(str(folder / "socket"))
            door.listen()
            stack.enter_context(_running(command, stdin=door, env=os.environ | only_virtual))
        if card:
            # pcscd looks once to find a card and once to power it. By the third look it has taken note.
            eventually(lambda: all(slot.times_seen >= 3 for slot in slots))
        yield slots, os.environ | {"PCSCLITE_CSOCK_NAME": str(folder / "socket")}


@dataclass
class Terminal:
    slot: Slot
    second_slot: Slot
    env: dict
    url: str
    log: Path

    @property
    def card(self):
        return self.slot.card


@contextmanager
def card_terminal(server, card=None, port=CARD_PORT):
    """`anpi card --server SERVER`, with HOLDER's card on the reader unless another is given."""
    with private_pcscd(card or Card()) as (slots, env), tempfile.NamedTemporaryFile() as output:
        log = Path(output.name)
        command = [sys.executable, "-m", "anpi", "card", "--server", server, "--port", str(port)]
        with _running(command, stdout=output, stderr=output, env=env, cwd=_ROOT) as process:
            eventually(lambda: b"Ctrl-C" in log.read_bytes() or process.poll() is not None)
            assert process.poll() is None, log.read_text()
            address = re.findall(r"127\.0\.0\.1:\d+", log.read_text())[-1]
            yield Terminal(*slots, env, f"http://{address}", log)
        assert process.returncode == 0, log.read_text()
