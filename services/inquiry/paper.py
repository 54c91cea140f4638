"""Form 4 (安否情報照会書) and Form 5 (安否情報回答書), blank or filled in from the copy that was kept."""

from contextlib import suppress

from msgspec.structs import asdict

from services.inquiry.disclosure import CLASS_OF
from services.inquiry.forms import Inquirer, KeptCopy, Outcome, Subject, Told
from services.inquiry.labels import CHANNELS, HOME_CHECK_RESULTS, IDENTITY_CHECKS, RELATIONS
from shared.incidents import Incident
from shared.japanese.dates import JAPAN, in_era, read_date
from shared.paper.correspondence import FORM_4_NOTES, GROUND, REASONS, casualty_question, form_5_notes, head_of
from shared.paper.parts import PORTRAIT, Cell, Choice, Row, Text, filled, item, numbered_notes
from shared.paper.pdf_writer import render
from shared.paper.wording import (
    BLANK_DAY,
    address_in_words,
    lines_of,
    location_in_words,
    nationality_choice,
    official_form,
    time_in_words,
    word_for,
)
from shared.problems import Unreadable
from shared.records.words import SEX
from shared.sheets.wording import HEADINGS

_LABEL_WIDTH = 66
_NOTHING = "―"
_OUTCOMES: dict[Outcome, str] = {
    "answered": "被照会者の安否情報を保有しています。回答できる事項は、下記のとおりです。",
    "not_held": "被照会者について、該当する安否情報はありません。安否を示すものではありません。\n"
    "・本人の希望により、該当なしと回答する場合があります。\n"
    "・行方不明の方は、安否情報の対象に含まれません。\n"
    "・民間の安否確認サービスに登録されていることがあります。",
    "ambiguous": "照会の内容では被照会者を特定できないため、回答できません。\n"
    "出生の年月日、住所、特徴などが分かりましたら、書き添えて改めて照会してください。",
    "under_confirmation": "被照会者の安否情報は、現在確認中です。時間をおいて、改めて照会してください。",
    "refused": "この照会には、回答できません。\nこれは、被照会者の安否や、安否情報の有無を示すものではありません。",
}
_ONLY_HELD = "被照会者の安否情報を保有しています。回答できるのは、保有していることのみです。"
_NAME_ALONE = "氏名による照合のため、同姓同名の別の方の可能性があります。"
_CHANGED = "【再発行】この回答の後に情報が変わっています。改めて照会してください。"


def form_4(incident: Incident, body: str, copy: KeptCopy | None = None) -> bytes:
    inquirer = copy.inquiry.inquirer if copy else None
    name = document = received = ""
    if copy and inquirer:
        name = lines_of(("", inquirer.name), ("代表者：", inquirer.representative))
        kind = inquirer.identity_document
        document = IDENTITY_CHECKS[kind].japanese if kind in IDENTITY_CHECKS else f"その他（{kind}）"
        if check := copy.inquiry.home_check:
            document += f"\n{check.municipality}　{check.official}：{HOME_CHECK_RESULTS[check.result].japanese}"
        received = f"受付方法：{CHANNELS[copy.inquiry.channel].japanese}　　受付者：{copy.answered_by}"
        if copy.inquiry.undertaking:
            received += "\n回答を不当な目的に使用しない旨の誓約あり"
    rows = [
        _framed(Text(_day(copy), align="right")),
        _framed(Text(f"　{head_of(body)}　殿", 11)),
        Row([Cell(70), Cell(PORTRAIT - 70, [Text("申請者")])], ruled="around"),
        _applicant("住所（居所）", inquirer.address if inquirer else None),
        _applicant("氏　　　名", name),
        _framed(Text(f"　下記の者について、{GROUND[incident.law]}の規定に基づき、安否情報を照会します。"), height=19),
        *_reasons(inquirer),
        *_subject(_as_given(copy.subject if copy else Subject()), "被照会者を特定するために必要な事項"),
        _item("※ 申請者の確認", filled(document), height=12),
        _item("※ 備考", filled(received), height=12),
        numbered_notes(FORM_4_NOTES),
    ]
    return render(official_form(4, "安否情報照会書", incident, rows))


def form_5(incident: Incident, body: str, copy: KeptCopy | None = None) -> bytes:
    """It is handed to the inquirer, so it has nothing but the answer and what the inquirer said."""
    told, questions = (copy.answer, copy.form5) if copy else (Told(), None)
    given = _as_given(copy.subject if copy else Subject())
    answered = {field: text for field, text in _as_told(told).items() if text}
    # A box left empty on an issued answer could be filled in by anyone.
    nothing = _NOTHING if copy else ""
    who = {field: answered.get(field) or given[field] or nothing for field in given}
    if told.alias and not told.name:
        who["name"] = lines_of(("", given["name"]), ("通称：", told.alias))
    if told.postal_code and not told.address:
        who["address"] = lines_of(("", given["address"]), ("郵便番号：", told.postal_code))
    collected = time_in_words(told.written_at) if told.written_at else None
    contact = lines_of(("", told.contact), ("安否情報の収集時刻：", collected))
    casualty = questions.casualty if questions else None
    side = "被照会者"
    rows = [
        _framed(Text(_day(copy), align="right"), height=8),
        _framed(Text(f"　{copy.inquiry.inquirer.name if copy else '　' * 12}　殿", 11), height=8),
        _framed(Text(f"{head_of(body)}　　", 11, align="right"), height=8),
        _framed(Text(f"　{_day(copy)}付けで照会があった安否情報について、下記のとおり回答します。"), height=12),
    ]
    if copy:
        rows.append(_outcome(copy, repeated=[field for field in given if given[field] and field not in answered]))
    rows += [
        _item("避難住民に該当するか否かの別", filled(questions.evacuee if questions else nothing)),
        _item(casualty_question(incident.law), filled(casualty or nothing), height=13),
        *_subject(who, side),
        _item("現在の居所", filled(_location(told) or nothing), height=15, side=side),
        _item("負傷又は疾病の状況", filled(_condition(told) or nothing), height=15, side=side),
        _item("連絡先その他必要情報", filled(contact or nothing), height=15, side=side),
        numbered_notes(form_5_notes(incident.law)),
    ]
    return render(official_form(5, "安否情報回答書", incident, rows)._replace(footer=""))


def _day(copy: KeptCopy | None) -> str:
    return in_era(copy.answered_at.astimezone(JAPAN).date()) if copy else BLANK_DAY


def _framed(text: Text, height: float = 9) -> Row:
    return Row([Cell(PORTRAIT, [text], 3)], height, "around")


def _item(label: str, *parts: Text | Choice, height: float = 10, side: str = "") -> Row:
    return item(Text(label, 9.5), _LABEL_WIDTH, *parts, height=height, side=side)


def _applicant(label: str, value: str | None) -> Row:
    cells = [Cell(26, [Text(label)], underlined=True), Cell(PORTRAIT - 103, [filled(value)], underlined=True)]
    return Row([Cell(74), *cells], 11, "around")


def _reasons(inquirer: Inquirer | None) -> list[Row]:
    chosen = CLASS_OF[inquirer.relation] if inquirer else None
    options = []
    for inquirers, (number, reason) in REASONS.items():
        options += [Text(" ", 4), Text(reason, 9, lead=f"   {number}   ", lead_circled=inquirers == chosen)]
    why = filled(f"（{inquirer.reason}）") if inquirer and chosen == "others" else Text(f"　　（{'　' * 24}）")
    remarks = ""
    if inquirer:
        remarks = lines_of(
            ("被照会者との関係：", RELATIONS[inquirer.relation].japanese if inquirer.relation != "other" else None),
            ("理由：", None if chosen == "others" else inquirer.reason),
            ("連絡先：", inquirer.contact),
        )
    label = "照会をする理由\n（○を付けて下さい。③の場合、理由を記入願います。）"
    return [_item(label, *options, Text(" ", 3), why, height=32), _item("備考", filled(remarks), height=13)]


def _subject(texts: dict[str, str], side: str) -> list[Row]:
    rows = []
    for field, text in texts.items():
        if field == "nationality":
            choice = filled(text) if text == _NOTHING else nationality_choice(text)
            rows.append(item(Text("国籍\n（日本国籍を有しない者に限る。）", 9), _LABEL_WIDTH, choice, side=side))
        else:
            height = 14 if field in ("address", "description") else 10
            rows.append(_item(HEADINGS[field], filled(text), height=height, side=side))
    return rows


def _age_as_given(subject: Subject) -> str:
    age = "" if subject.age is None else str(subject.age).strip()
    if not age.isdigit():
        return age
    return f"{age}年生まれ" if len(age) == 4 else f"{age}歳"


def _as_given(subject: Subject) -> dict[str, str]:
    given = {field: (text or "").strip() for field, text in asdict(subject).items() if field != "age"}
    with suppress(Unreadable):
        given["birth_date"] = in_era(read_date(given["birth_date"]))
    # The forms have no box for an age.
    given["birth_date"] = "　".join(filter(None, [given["birth_date"], _age_as_given(subject)]))
    with suppress(Unreadable):
        given["sex"] = word_for("sex", SEX.read(given["sex"])) or given["sex"]
    return given


def _as_told(told: Told) -> dict[str, str | None]:
    return {
        "name": lines_of(("", told.name), ("通称：", told.alias)) if told.name else None,
        "kana": told.kana,
        "birth_date": in_era(told.birth_date) if told.birth_date else None,
        "sex": word_for("sex", told.sex),
        "address": address_in_words(told.postal_code, told.address) if told.address else None,
        "nationality": told.nationality,
        "description": told.description,
    }


def _outcome(copy: KeptCopy, repeated: list[str]) -> Row:
    """The ordinance's form has no box for it."""
    only_held = copy.outcome == "answered" and copy.answer == Told() and copy.form5 is None
    note = f"「{_NOTHING}」は、回答する事項がない欄です。"
    if repeated:
        note += "".join(f"「{HEADINGS[field]}」" for field in repeated) + "は、照会の内容を転記したものです。"
    sentences = [_ONLY_HELD if only_held else _OUTCOMES[copy.outcome]]
    if copy.name_alone:
        sentences.append(_NAME_ALONE)
    if copy.since == "changed":
        sentences.append(_CHANGED)
    return Row([Cell(PORTRAIT, [filled("\n".join(sentences)), filled(note, 8)], 3)])


def _location(told: Told) -> str:
    place = location_in_words(told.location, told.location_kind, told.location_address)
    departed = f"{in_era(told.departed_on)}に退去しています。" if told.departed_on else None
    label = "遺体が安置されている場所：\n" if told.status == "deceased" else ""
    return lines_of((label, place), ("", departed))


def _condition(told: Told) -> str:
    dead = told.status == "deceased"
    return lines_of(
        ("", "死亡" if dead else ""),
        ("傷病程度：", word_for("severity", told.severity)),
        ("死亡の日時：", time_in_words(told.death_time) if told.death_time else None),
        ("死亡の場所：", told.death_place),
        ("状況：" if dead else "", told.condition),
    )
