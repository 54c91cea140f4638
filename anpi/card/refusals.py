"""Why a card was not read, and the cure. None of these quotes the number or the card's contents."""

from shared.problems import Problem
from shared.translations.phrases import _


def no_library() -> Problem:
    return Problem(
        503,
        "no_library",
        _("The card reader library is missing. On Debian or Ubuntu: apt-get install libpcsclite1 pcscd"),
    )


def no_service() -> Problem:
    return Problem(
        503,
        "no_service",
        _(
            "pcscd cannot be reached. "
            "Check that it is installed (apt-get install pcscd), running and open to this user."
        ),
    )


def no_reader() -> Problem:
    return Problem(503, "no_reader", _("No card reader was found. Connect one to this terminal."))


def reader_failed(result: int) -> Problem:
    return Problem(
        502,
        "reader_failed",
        _("The card reader failed ({result:08X}). Connect it again, or type the items in.", result=result),
    )


def no_card() -> Problem:
    return Problem(409, "no_card", _("No card was found. Put the My Number card on the reader."))


def card_in_use() -> Problem:
    return Problem(409, "card_in_use", _("Another program is using the card. Close it and try again."))


def card_removed() -> Problem:
    return Problem(
        409, "card_removed", _("Contact with the card was lost. Put it back, and keep it still until it has been read.")
    )


def other_card() -> Problem:
    return Problem(
        409, "not_my_number_card", _("This is not a My Number card. Put only the My Number card on the reader.")
    )


def several_cards() -> Problem:
    return Problem(409, "several_cards", _("There is more than one My Number card. Leave only the one to be read."))


def unreadable_card() -> Problem:
    return Problem(502, "unreadable_card", _("This card's contents cannot be read. Type the items in from its face."))


def invalid_number() -> Problem:
    return Problem(
        422, "invalid_number", _("Enter verification number B (14 digits) or the card's input support PIN (4 digits).")
    )


def individual_number() -> Problem:
    return Problem(
        422,
        "individual_number",
        _(
            "Do not enter the Individual Number (12 digits). "
            "Use verification number B (14 digits) or the PIN (4 digits)."
        ),
    )


def wrong_number(tries_left: int) -> Problem:
    return Problem(
        422,
        "wrong_number",
        _(
            "The number is wrong. Tries left before it locks: {tries_left}. Check the number, or type the items in.",
            tries_left=tries_left,
        ),
    )


def locked() -> Problem:
    return Problem(
        423,
        "locked",
        _("This number is locked. Type the items in from the card's face. The holder's municipality can unlock it."),
    )
