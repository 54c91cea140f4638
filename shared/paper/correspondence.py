"""The ordinance's words on Forms 4 and 5, and what takes their place under the disaster law."""

from shared.bodies import bodies
from shared.incidents import Law
from shared.records.entry import InquirerClass

GROUND: dict[Law, str] = {
    "civil_protection": "武力攻撃事態等における国民の保護のための措置に関する法律第95条第1項",
    "disaster": "災害対策基本法第86条の15第1項",
}
REASONS: dict[InquirerClass, tuple[str, str]] = {
    "family": ("①", "被照会者の親族又は同居者であるため。"),
    "acquaintance": ("②", "被照会者の知人（友人、職場関係者及び近隣住民）であるため。"),
    "others": ("③", "その他"),
}
FORM_4_NOTES = (
    "この用紙の大きさは、日本工業規格A4とします。",
    "法人その他の団体にあっては、その名称、代表者の氏名及び主たる事務所の所在地を記入願います。",
    "「出生の年月日」欄は元号表記により記入願います。",
    "※印の欄には記入しないで下さい。",
)
_CAUSE: dict[Law, str] = {"civil_protection": "武力攻撃災害", "disaster": "災害"}


def head_of(code: str) -> str:
    body = bodies()[code]
    if body.tier == "fdma":
        return "総務大臣"
    return body.name + ("知事" if body.tier == "prefecture" else "長")


def casualty_question(law: Law) -> str:
    return f"{_CAUSE[law]}により死亡し又は負傷した住民に該当するか否かの別"


def form_5_notes(law: Law) -> list[str]:
    return [
        "この用紙の大きさは、日本工業規格A4とすること。",
        f"「避難住民に該当するか否かの別」欄には「該当」又は「非該当」と記入し、「{casualty_question(law)}」欄には"
        "「死亡」、「負傷」又は「非該当」と記入すること。",
        "「出生の年月日」欄は元号表記により記入すること。",
        f"{_CAUSE[law]}により死亡した住民にあっては、「負傷又は疾病の状況」欄に「死亡」と記入した上で、加えて"
        "「死亡の日時、場所及び状況」を記入し、「居所」欄に「遺体が安置されている場所」を記入すること。",
        "安否情報の収集時刻を「連絡先その他必要情報」に記入すること。",
    ]
