"""One reading: find the card, verify once, and read the four items. The 個人番号's file is never selected."""

from contextlib import ExitStack

from anpi.card import apdu, refusals
from anpi.card.items import Items, read_items
from anpi.card.number import Number
from anpi.card.pcsc import Card, Readers, open_readers
from shared.problems import Problem

_INPUT_SUPPORT_APPLICATION = bytes.fromhex("D3921000310001010408")  # 券面事項入力補助AP
_FOUR_ITEMS_FILE = bytes.fromhex("0002")


def _find_card(readers: Readers, opened: ExitStack) -> Card:
    """Every reader is tried, since a terminal may also hold a staff card."""
    found = []
    others = []
    faults = []
    for name in readers.names():
        try:
            if card := readers.connect(name):
                opened.callback(card.close)
                if apdu.select_application(card.transmit, _INPUT_SUPPORT_APPLICATION):
                    found.append(card)
                else:
                    others.append(card)
        except Problem as fault:
            faults.append(fault)
    if len(found) > 1:  # A guess could spend someone else's try.
        raise refusals.several_cards()
    if found:
        return found[0]
    if faults:
        raise faults[0]
    raise refusals.other_card() if others else refusals.no_card()


def read_card(number: Number) -> Items:
    with open_readers() as readers, ExitStack() as opened:
        card = _find_card(readers, opened)
        card.reset_when_closed = True  # Or the PIN would leave the 個人番号 open to the next program.
        apdu.select_file(card.transmit, number.key_file)
        apdu.verify(card.transmit, number.digits)
        apdu.select_file(card.transmit, _FOUR_ITEMS_FILE)
        return read_items(apdu.read_file(card.transmit))
