"""The pledge of secrecy that a resident signs before helping to collect or enter (第4 3(2)ウ). The wording is ours."""

from shared.incidents import Incident
from shared.paper.correspondence import head_of
from shared.paper.parts import Document, Text, item, paragraph
from shared.paper.pdf_writer import render
from shared.paper.wording import BLANK_DAY

_TITLE = "守秘義務遵守の宣誓書"
_OPENING = (
    "　私は、自らの意思により安否情報の収集及び入力に協力するに当たり、"
    "個人情報の取扱いについて説明を受け、次の事項を守ることを誓います。"
)
_PROMISES = (
    "知り得た個人情報を、他人に漏らしません。協力を終えた後も同様とします。",
    "誰が避難しているかを尋ねられても答えず、照会窓口を案内します。",
    "記入済みの様式、名簿及び画面を、複写し、撮影し、又は持ち出しません。",
    "ID及びパスワードを、他人に使わせません。",
    "紛失又は漏えいに気付いたときは、直ちに職員に知らせます。",
)
_LABEL_WIDTH = 40


def pledge(incident: Incident, body: str) -> bytes:
    rows = [
        paragraph(Text(_TITLE, 15, align="centre"), height=18),
        paragraph(Text(BLANK_DAY, align="right"), height=10),
        paragraph(Text(f"{head_of(body)}　殿", 11), height=14),
        paragraph(Text(_OPENING, 11), height=20),
        *(paragraph(Text(promise, 11, lead=f"{n}　"), height=10) for n, promise in enumerate(_PROMISES, 1)),
        paragraph(Text(" "), height=10),
        *(item(Text(label), _LABEL_WIDTH, height=15) for label in ("住所", "氏名（自署）", "連絡先", "説明した職員")),
    ]
    return render(Document(_TITLE, rows, (), f"事案：{incident.name}", incident.drill))
