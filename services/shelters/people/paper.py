"""The printed roster and manifest, and the rows of a 被災者台帳. Pure functions."""

from collections.abc import Sequence
from datetime import date, datetime

from shared.bodies import bodies
from shared.incidents import Incident
from shared.japanese.dates import JAPAN, in_era
from shared.paper.ruled_list import listing
from shared.records.ages import age_in_words
from shared.records.entry import FIELDS, Entry
from shared.records.views import ShownEntry
from shared.sheets.wording import DRILL
from shared.sheets.writers import Layout

_NOT_FOR_THE_WALL = "個人情報を含みます。掲示せず、避難所の職員だけで使ってください。"
# The items of 災害対策基本法 90条の3 and its ordinance, less the 個人番号. What anpi does not know is blank.
_REGISTER_HEADINGS = [
    "氏名",
    "フリガナ",
    "生年月日",
    "性別",
    "住所",
    "居所",
    "居所の住所",
    "避難形態",
    "退去日",
    "住家の被害の状況",
    "人的被害の状況",
    "援護の実施の状況",
    "要配慮者である旨と事由",
    "電話番号その他の連絡先",
    "世帯の構成（世帯番号）",
    "罹災証明書の交付の状況",
    "台帳情報の提供に同意した提供先",
    "台帳情報を提供した旨と日時",
    "支援措置・非表示",
    "情報を収集した団体",
    "記入日時",
]


def _word(field: str, value: str | None) -> str:
    return FIELDS[field].choices[value].japanese if value else ""


def _care(entry: Entry) -> str:
    return "、".join(_word("care", need) for need in entry.care or ())


def _day(day: date | None) -> str:
    return in_era(day) if day else ""


def _time(moment: datetime) -> str:
    at = moment.astimezone(JAPAN)
    return f"{in_era(at.date())} {at.hour}時{at.minute:02}分"


def _name(entry: Entry) -> str:
    return "\n".join(filter(None, [entry.kana, entry.name])) or (entry.description or "")[:60]


def _age_and_sex(entry: Entry) -> str:
    return f"{age_in_words(entry).ja} {_word('sex', entry.sex)}".strip()


def _household_numbers(entries: Sequence[Entry]) -> list[str]:
    """The households are numbered on the sheet, each beside its first member."""
    numbers, count = [], 0
    for before, entry in zip([None, *entries], entries, strict=False):
        goes_on = before is not None and entry.household is not None and before.household == entry.household
        if not goes_on:
            count += 1
        numbers.append("" if goes_on else str(count))
    return numbers


def roster(incident: Incident, shelter: str, entries: Sequence[Entry], at: datetime) -> bytes:
    rows = [
        [number, _name(entry), _age_and_sex(entry), _word("stay", entry.stay), _care(entry), ""]
        for number, entry in zip(_household_numbers(entries), entries, strict=True)
    ]
    headings = ["世帯", "氏名", "年齢・性別", "避難形態", "必要な配慮", "点呼"]
    lines = [shelter, f"{_time(at)} 現在　掲載 {len(entries)}人", _NOT_FOR_THE_WALL]
    return listing(incident, "避難者名簿", lines, headings, rows, to_write_in={"点呼": 50})


def manifest(incident: Incident, sender: str, destination: str, entries: Sequence[Entry], at: datetime) -> bytes:
    rows = [
        [str(number), _name(entry), _day(entry.birth_date), _word("sex", entry.sex), ""]
        for number, entry in enumerate(entries, 1)
    ]
    lines = [f"{bodies()[sender].name} → {destination}", f"{_time(at)} 出発　掲載 {len(entries)}人", _NOT_FOR_THE_WALL]
    headings = ["番号", "氏名", "生年月日", "性別", "到着確認"]
    return listing(incident, "移送者名簿", lines, headings, rows, to_write_in={"到着確認": 30})


def register_layout(incident: Incident, body: str, at: datetime) -> Layout:
    title = f"{DRILL if incident.drill else ''}被災者台帳用 住民一覧"
    return Layout("被災者台帳", _REGISTER_HEADINGS, [[title, bodies()[body].name, f"{_time(at)} 現在"]])


def register_row(entry: ShownEntry) -> list[str]:
    harm = [_word("status", entry.status), _word("severity", entry.severity), entry.condition]
    if entry.under_confirmation:
        harm = ["確認中"]
    hiding = "支援措置" if entry.protected else "非表示"
    return [
        entry.name or entry.description or "",
        entry.kana or "",
        _day(entry.birth_date),
        _word("sex", entry.sex),
        entry.address or "",
        entry.location or "",
        entry.location_address or "",
        _word("stay", entry.stay),
        _day(entry.departed_on),
        "",
        "　".join(filter(None, harm)),
        "",
        _care(entry),
        entry.contact or "",
        entry.household or "",
        "",
        "",
        "",
        hiding if entry.hidden else "",
        bodies()[entry.body].name,
        _time(entry.written_at),
    ]
