"""Why a card was not read, and the cure. None of these quotes the number or the card's contents."""

from shared.problems import Problem


def no_library() -> Problem:
    return Problem(
        503,
        "no_library",
        "カードリーダー用のライブラリがありません。Debian・Ubuntu では apt-get install libpcsclite1 pcscd で入ります。",
        "The card reader library is missing. On Debian or Ubuntu: apt-get install libpcsclite1 pcscd",
    )


def no_service() -> Problem:
    return Problem(
        503,
        "no_service",
        "pcscd を利用できません。インストール（apt-get install pcscd）と起動、このユーザーの権限を確かめてください。",
        "pcscd cannot be reached. Check that it is installed (apt-get install pcscd), running and open to this user.",
    )


def no_reader() -> Problem:
    return Problem(
        503,
        "no_reader",
        "カードリーダーが見つかりません。この端末に接続してください。",
        "No card reader was found. Connect one to this terminal.",
    )


def reader_failed(result: int) -> Problem:
    return Problem(
        502,
        "reader_failed",
        f"カードリーダーでエラーが起きました（{result:08X}）。接続し直すか、手で入力してください。",
        f"The card reader failed ({result:08X}). Connect it again, or type the items in.",
    )


def no_card() -> Problem:
    return Problem(
        409,
        "no_card",
        "カードが見つかりません。マイナンバーカードをリーダーに置いてください。",
        "No card was found. Put the My Number card on the reader.",
    )


def card_in_use() -> Problem:
    return Problem(
        409,
        "card_in_use",
        "ほかのプログラムがカードを使っています。それを終了してから、やり直してください。",
        "Another program is using the card. Close it and try again.",
    )


def card_removed() -> Problem:
    return Problem(
        409,
        "card_removed",
        "カードとの通信が切れました。置き直して、読み終わるまで動かさないでください。",
        "Contact with the card was lost. Put it back, and keep it still until it has been read.",
    )


def other_card() -> Problem:
    return Problem(
        409,
        "not_my_number_card",
        "マイナンバーカードではありません。マイナンバーカードだけをリーダーに置いてください。",
        "This is not a My Number card. Put only the My Number card on the reader.",
    )


def several_cards() -> Problem:
    return Problem(
        409,
        "several_cards",
        "マイナンバーカードが複数あります。読み取る1枚だけを残してください。",
        "There is more than one My Number card. Leave only the one to be read.",
    )


def unreadable_card() -> Problem:
    return Problem(
        502,
        "unreadable_card",
        "このカードの内容を読み取れません。券面を見て手で入力してください。",
        "This card's contents cannot be read. Type the items in from its face.",
    )


def invalid_number() -> Problem:
    return Problem(
        422,
        "invalid_number",
        "照合番号B（14桁）か、券面事項入力補助用の暗証番号（4桁）を入力してください。",
        "Enter verification number B (14 digits) or the card's input support PIN (4 digits).",
    )


def individual_number() -> Problem:
    return Problem(
        422,
        "individual_number",
        "個人番号（12桁）は入力しないでください。照合番号B（14桁）か暗証番号（4桁）を使います。",
        "Do not enter the Individual Number (12 digits). Use verification number B (14 digits) or the PIN (4 digits).",
    )


def wrong_number(tries_left: int) -> Problem:
    return Problem(
        422,
        "wrong_number",
        f"番号が違います。あと{tries_left}回間違えるとロックされます。番号を確かめるか、手で入力してください。",
        f"The number is wrong. Tries left before it locks: {tries_left}. Check the number, or type the items in.",
    )


def locked() -> Problem:
    return Problem(
        423,
        "locked",
        "この番号はロックされています。券面を見て手で入力してください。解除は住民票のある市区町村の窓口でできます。",
        "This number is locked. Type the items in from the card's face. The holder's municipality can unlock it.",
    )
