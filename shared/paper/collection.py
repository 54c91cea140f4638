"""Forms 1 and 2 (安否情報収集様式), blank or filled in from an entry."""

from datetime import UTC, datetime
from uuid import UUID

from shared.incidents import Incident, Law
from shared.japanese.dates import in_era
from shared.paper.parts import PORTRAIT, Cell, Choice, Row, Text, filled, item, paragraph
from shared.paper.pdf_writer import render
from shared.paper.wording import (
    BLANK_DAY,
    BLANK_TIME,
    address_in_words,
    lines_of,
    location_in_words,
    nationality_choice,
    official_form,
    time_in_words,
    word_for,
)
from shared.records.entry import Answer, Consent, ConsentGiver, Entry
from shared.records.views import ShownEntry
from shared.sheets.wording import HEADINGS, answer_in_words, labelled

_LABEL_WIDTH = 76
_NOBODY = Entry(id=UUID(int=0), written_at=datetime.min.replace(tzinfo=UTC), consent=Consent())

_FAMILY = "親族・同居者からの照会があれば、①～⑪を回答する予定ですが、回答を希望しない場合は、○で囲んで下さい。"
_ACQUAINTANCES = "知人からの照会があれば①⑦⑧を回答する予定ですが、回答を希望しない場合は○を囲んで下さい。"
_OTHERS = (
    "①～⑪を親族・同居者・知人以外の者からの照会に対する回答又は公表することについて、同意するかどうか○で囲んで下さい。"
)
_OTHERS_OF_THE_DEAD = "①～⑩を親族・同居者・知人以外の者からの照会に対する回答することへの同意"
# The first note's grounds for collecting, for answering, and for relief.
_GROUNDS: dict[Law, tuple[str, str, str]] = {
    "civil_protection": ("国民保護法第94条第1項の規定に基づき", "同法第95条第1項", "国民保護法上の救援"),
    "disaster": ("災害対策基本法第86条の15の規定による安否情報の提供に備えて", "同条第1項", "被災者の救援"),
}
_WHO_IS_WHO = (
    "親族・同居者・知人であるかの確認は、申請書面により形式的審査を行います。"
    "また、知人とは、友人、職場関係者、近所の者及びこれらに類する者を指します。"
)
_ERA_YEARS = "「③出生の年月日」欄は元号表記により記入すること。"
_LIMITS = "回答情報の限定を希望する場合は備考欄にご記入願います。"


def form_1(incident: Incident, entry: Entry | None = None) -> bytes:
    person = entry or _NOBODY
    consent = person.consent
    condition = lines_of(("傷病程度：", word_for("severity", person.severity)), ("", person.condition))
    rows = [
        *_who(entry),
        _item("⑧", "負傷（疾病）の該当", Choice(["負傷", "非該当"], word_for("status", person.status))),
        _item("⑨", "負傷又は疾病の状況", filled(condition), height=13),
        _item("⑩", "現在の居所", filled(_location(person)), height=13),
        _item("⑪", "連絡先その他必要情報", filled(person.contact), height=13),
        _item("⑫", _FAMILY, _opt_out(consent.family), *_reservation(entry, consent.family)),
        _item("⑬", _ACQUAINTANCES, _opt_out(consent.acquaintance), *_reservation(entry, consent.acquaintance)),
        _item("⑭", _OTHERS, _opt_in(consent.others), *_reservation(entry, consent.others)),
        _remarks(person, _not_on_form_1(person)),
        _notes(_purpose(incident.law, "個人情報の保護に十分留意しつつ、上記⑫～⑭"), _WHO_IS_WHO, _ERA_YEARS, _LIMITS),
    ]
    return render(official_form(1, "安否情報収集様式（避難住民・負傷住民）", incident, rows))


def form_2(incident: Incident, entry: Entry | None = None) -> bytes:
    person = entry or _NOBODY
    others = person.consent.others
    giver = person.consent_giver or ConsentGiver()
    death = lines_of(("日時：", _death_time(person)), ("場所：", person.death_place), ("状況：", person.condition))
    wishes = (
        "親族・知人については、個人情報の保護に十分留意しつつ、"
        "原則として親族・同居者・知人からの照会があれば回答するとともに、上記⑪"
    )
    rows = [
        *_who(entry),
        _item("⑧", "死亡の日時、場所及び状況", filled(death), height=20),
        _item("⑨", "遺体が安置されている場所", filled(_location(person)), height=13),
        _item("⑩", "連絡先その他必要情報", filled(person.contact), height=13),
        _item("⑪", _OTHERS_OF_THE_DEAD, _opt_in(others), *_reservation(entry, others), height=14),
        _remarks(person, _not_on_form_2(entry) if entry else {}),
        _notes(_purpose(incident.law, wishes), _WHO_IS_WHO, _ERA_YEARS, _LIMITS),
        _giver("⑪の同意回答者名", giver.name, "連絡先", giver.contact),
        _giver("同意回答者住所", giver.address, "続柄", giver.relationship),
        _notes("⑪の回答者は、配偶者又は直近の直系親族を原則とします。", first=5),
    ]
    return render(official_form(2, "安否情報収集様式（死亡住民）", incident, rows))


def _item(number: str, label: str, *parts: Text | Choice, height: float = 9.5) -> Row:
    return item(Text(label, 9.5, lead=f"{number} "), _LABEL_WIDTH, *parts, height=height)


def _who(entry: Entry | None) -> list[Row]:
    person = entry or _NOBODY
    written = time_in_words(entry.written_at) if entry else BLANK_TIME
    born = filled(in_era(person.birth_date)) if person.birth_date else Text(BLANK_DAY, align="centre")
    sexes = ["男", "女", "その他"] if person.sex == "other" else ["男", "女"]
    sex = Choice(sexes, word_for("sex", person.sex))
    return [
        paragraph(Text(f"記入日時（{written}）", align="right"), height=8),
        _item("①", "氏名", filled(person.name, 12), filled(lines_of(("通称：", person.alias))), height=11),
        _item("②", "フリガナ", filled(person.kana)),
        _item("③", "出生の年月日", born),
        _item("④", "男女の別", sex),
        _item("⑤", "住所（郵便番号を含む。）", filled(address_in_words(person.postal_code, person.address)), height=14),
        _item("⑥", "国籍", nationality_choice(person.nationality)),
        _item("⑦", "その他個人を識別するための情報", filled(person.description), height=13),
    ]


def _location(entry: Entry) -> str:
    departed = entry.departed_on if isinstance(entry, ShownEntry) else None
    place = location_in_words(entry.location, entry.location_kind, entry.location_address)
    return lines_of(("", place), ("退去日：", in_era(departed) if departed else None))


def _death_time(entry: Entry) -> str | None:
    return time_in_words(entry.death_time) if entry.death_time else None


def _opt_out(answer: Answer) -> Choice:
    return Choice(["回答を希望しない"], "回答を希望しない" if answer in (False, ()) else None)


def _opt_in(answer: Answer) -> Choice:
    chosen = None
    if answer is True:
        chosen = "同意する"
    elif answer in (False, ()):
        chosen = "同意しない"
    return Choice(["同意する", "同意しない"], chosen)


def _reservation(entry: Entry | None, answer: Answer) -> list[Text]:
    """In the box itself, because an opt-out with no circle reads as consent to everything."""
    if entry is None:
        return []
    said = []
    if answer is None:
        said.append("未確認（意思を確認していません）")
    elif answer and answer is not True:
        said.append(f"回答は{answer_in_words(answer)}")
    if entry.protected:
        said.append("支援措置のため、回答も公表もしません")
    return [filled(text, 9.5, "centre") for text in said]


def _not_on_form_1(entry: Entry) -> dict[str, str | None]:
    giver = entry.consent_giver or ConsentGiver()
    return {
        "status": "死亡" if entry.status == "deceased" else None,
        "death_time": _death_time(entry),
        "death_place": entry.death_place,
        "giver_name": giver.name,
        "giver_relationship": giver.relationship,
        "giver_address": giver.address,
        "giver_contact": giver.contact,
    }


def _not_on_form_2(entry: Entry) -> dict[str, str | None]:
    family, acquaintance = (
        False if each == () else each for each in (entry.consent.family, entry.consent.acquaintance)
    )
    return {
        "status": None if entry.status == "deceased" else word_for("status", entry.status) or "未確認",
        "severity": word_for("severity", entry.severity),
        "family": answer_in_words(family),
        "acquaintance": answer_in_words(acquaintance),
    }


def _remarks(entry: Entry, without_a_box: dict[str, str | None]) -> Row:
    evacuee = None
    if entry.evacuee is not None:
        evacuee = "該当" if entry.evacuee else "非該当"
    fields = {
        "protected": "対象者（記録の有無も回答しないこと）" if entry.protected else None,
        "consent_changed": "本人の申出による" if entry.consent_changed else None,
        "evacuee": evacuee,
        **without_a_box,
    }
    fixed = "\n".join(labelled(HEADINGS[field], text) for field, text in fields.items() if text)
    return _item("※", "備考", filled(fixed, 9.5), filled(entry.remarks, 9.5), height=16)


def _purpose(law: Law, wishes: str) -> str:
    collecting, answering, relief = _GROUNDS[law]
    return (
        f"本収集は、{collecting}実施するものであり、{wishes}の意向に沿って{answering}の規定に基づく"
        f"安否情報の照会に対する回答に利用します。また、{relief}（物資、医療の提供等）や避難残留者の確認事務のため、"
        "行政内部で利用することがあります。"
        "さらに、記入情報の収集、パソコンの入力、回答等の際に企業や個人に業務委託する場合があります。"
    )


def _notes(*notes: str, first: int = 1) -> Row:
    numbered = [Text(note, 8, lead=f"（注{n}）") for n, note in enumerate(notes, first)]
    return paragraph(Text(" ", 4), *numbered, Text(" ", 4))


def _giver(label: str, value: str | None, second_label: str, second_value: str | None) -> Row:
    labels = [Cell(width, [Text(text, 9.5)]) for width, text in ((34, label), (16, second_label))]
    return Row([labels[0], Cell(PORTRAIT - 96, [filled(value)]), labels[1], Cell(46, [filled(second_value)])], 11)
