"""Names, birth dates, sex and addresses, from however many columns hold them."""

import re
from contextlib import suppress

from services.intake.rosters.files.sheets import from_serial
from services.intake.rosters.marks import NO, TICK, word_of, words
from services.intake.rosters.vocabulary import ADDRESS_PARTS, NAME_AND_KANA
from shared.japanese.dates import is_rough_date, read_date
from shared.japanese.folding import KANJI, fold, narrow, says_nothing
from shared.japanese.names import is_kana, is_latin
from shared.memo import remembered
from shared.problems import Unreadable, invalid

# A field's filled cells, from left to right.
Cells = dict[str, list[str]]
Values = dict[str, str]

_ERA_CODES = dict(zip("12345", ["明治", "大正", "昭和", "平成", "令和"], strict=True))
_SEX_CODES = {"1": "male", "2": "female", "♂": "male", "♀": "female"}
_SEX_NOT_GIVEN = re.compile(
    fold(
        "9|u|未(?:指定|回答|選択)|[無非]回答|指定なし|非公[開表]|不明|わからない|選択してください|unspecified|unknown|noanswer"
        "|(?:回答|選択|記入|指定)(?:しない|しません|したくない|なし|を?控える|拒否)|(?:答え|言い)(?:ない|たくない|ません|たくありません)"
        "|(?:i'?d?)?(?:prefer|rather|decline)(?:not)?(?:to)?(?:say|answer|disclose|state|respond)|not(?:specified|stated)"
    )
)
_ANOTHER_SEX = re.compile(
    fold(
        "その他|other|どちらでもない|(?:どちら|いずれ)にも(?:該当し|当てはまら|あてはまら)ない|ノンバイナリー|non-?binary|xジェンダー"
    )
)
_BETWEEN_ANSWERS = re.compile(fold("[・/、,;:()]|または|又は|もしくは"))
_BLANK = NO | {""}
_IN_PARTS = frozenset(["birth_era", "birth_year", "birth_month", "birth_day"])
_LEGEND = re.compile(r"(\d) ?[:=.]? ?(男|女|その他|male|female)|(男|女|その他|male|female)性? ?[:=] ?(\d)")
_WITH_READING = re.compile(r"(.+?)\s*(?:\n|[(（])\s*(.+?)[)）]?")
_SEVERAL = re.compile(
    rf"[{KANJI}]\s*、\s*[{KANJI}]+\s*\S\S|(?:他|ほか|外)\s*\d+\s*[名人]|[{KANJI}]\s+[{KANJI}]+[・\n、]\s*[{KANJI}]"
)
_TWO_YEARS = re.compile(r"(\w+?)年? ?\((\w+?)年?\)年?(\d.*)")
_WITH_AN_ERA_CODE = re.compile(r"[1-5]\d{6}")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})")
# A spreadsheet may keep one with a date, without showing it.
_TIME_OF_DAY = re.compile(r"(?<=^\d{4}-\d\d-\d\d) \d\d:\d\d:\d\d$")
_SERIAL = re.compile(r"\d{4,5}(?:\.\d+)?")
_MADE_A_DATE = re.compile(
    r"\d{1,2}月\d{1,2}日|(?:19|20)\d\d([-/])\d\d?\1\d\d?|\d{1,2}-[A-Z][a-z]{2}|[A-Z][a-z]{2}-\d\d"
)


def _joined(cells: Cells, *fields: str, between: str = " ") -> str:
    if len(fields) == 1:
        return between.join(cells.get(fields[0], ()))
    return between.join([cell for field in fields for cell in cells.get(field, ())])


def split_sex_and_age(cells: Cells) -> None:
    text = narrow(_joined(cells, "sex_and_age"))
    sex = re.search("[男女]性?", text)
    for field, part in (("sex", sex[0] if sex else ""), ("age", re.sub("[男女]性?", "", text).strip(" ・/,、()"))):
        if part:
            cells.setdefault(field, [part])


def names(cells: Cells) -> Values:
    name = _joined(cells, "name") or _joined(cells, "family_name", "given_name", "middle_name")
    kana = _joined(cells, "kana") or _joined(cells, "family_kana", "given_kana")
    if both := _joined(cells, NAME_AND_KANA):
        name = both
    if parts := _WITH_READING.fullmatch(name) if both or "\n" in name else None:
        for reading, written in (parts.groups()[::-1], parts.groups()):
            if not kana and is_kana(reading) and not is_kana(written):
                name, kana = written, reading
    if _SEVERAL.search(name[:200]):
        raise invalid(
            "name",
            "1つの欄に複数の人が書かれています。1人1行にしてください。",
            "This cell names several people. Give each a row.",
        )
    latin = _joined(cells, "latin_name")
    aliases = [*([latin] if latin and name and latin != name else []), *cells.get("alias", ())]
    return {"name": (name or latin).replace("\n", " ").strip("※★ "), "kana": kana, "alias": "、".join(aliases)}


def as_time(cell: str) -> str:
    """Excel shows a date as its number of days when the cell has lost its format."""
    if _SERIAL.fullmatch(cell) and float(cell) > 2100:  # Anything lower is a year.
        return from_serial(float(cell)).isoformat(" ").removesuffix(" 00:00:00")
    return cell


def _in_parts(cells: Cells) -> str:
    era, year, month, day = (
        narrow(_joined(cells, *fields)).rstrip("年月日生")
        for fields in (["birth_era"], ["birth_date", "birth_year"], ["birth_month"], ["birth_day"])
    )
    era = "" if era == "西暦" or len(year) == 4 else _ERA_CODES.get(era, era)
    if len(year) > 4 and not month and not day:
        return era + _joined(cells, "birth_date", "birth_year")
    if day and not month:
        month = "?"
    return "".join(f"{part}{unit}" for part, unit in ((year and era + year, "年"), (month, "月"), (day, "日")) if part)


def _birth_date(cells: Cells, heading: str) -> str:
    if not _IN_PARTS.isdisjoint(cells):
        return _in_parts(cells)
    text = _joined(cells, "birth_date")
    if "年" in text and (years := _TWO_YEARS.fullmatch(narrow(text[:100]))):
        with suppress(Unreadable):
            if (born := read_date(f"{years[1]}年{years[3]}")) == read_date(f"{years[2]}年{years[3]}"):
                return born.isoformat()
    if text[:1].isdigit():
        digits, order = narrow(text), heading.lower()
        if _WITH_AN_ERA_CODE.fullmatch(digits):  # As municipal and hospital systems write it.
            return _ERA_CODES[digits[0]] + digits[1:]
        if len(digits) < 4 and digits.isdigit() and re.search("年齢|age", order):
            return f"{digits}歳"
        if (parts := _YEAR_LAST.fullmatch(digits)) and (legend := re.search("m+.d+.y|d+.m+.y", order)):
            month, day = parts.groups()[:2] if legend[0][0] == "m" else parts.groups()[1::-1]
            return f"{parts[3]}-{month}-{day}"
    return _TIME_OF_DAY.sub("", as_time(text))


def birth(cells: Cells, heading: str) -> Values:
    """An age goes into the description, unless the birth date makes it needless."""
    born, age = _birth_date(cells, heading), _joined(cells, "age")
    if not age or (born and not is_rough_date(born) and not says_nothing(word_of(born))) or says_nothing(word_of(age)):
        return {"birth_date": born}
    age = f"{age}歳" if age[-1].isdigit() else age
    if is_rough_date(age) and not is_rough_date(born):
        return {"birth_date": age}
    return {"birth_date": born, "description": age if is_rough_date(age) else f"年齢: {age}"}


@remembered
def _bare_sex(text: str) -> str:
    word = re.sub(r"^\d(?:[:.)](?=\D)|(?=[男女]))", "", word_of(text))
    return re.sub(r"(?<=男)性?[/(]?m(?:ale)?\)?$|(?<=女)性?[/(]?f(?:emale)?\)?$|(?<=[男女])児$", "", word)


@remembered
def _neither_sex(word: str) -> str | None:
    """One choice may stand for both "other" and "not given", as 回答しない・その他 does. It then says neither."""
    parts = [part for part in _BETWEEN_ANSWERS.split(word) if part]
    if not parts or not all(_SEX_NOT_GIVEN.fullmatch(part) or _ANOTHER_SEX.fullmatch(part) for part in parts):
        return None
    return "other" if all(map(_ANOTHER_SEX.fullmatch, parts)) else ""


def sex(cells: Cells, heading: str) -> str:
    ticked = [each for each in ("male", "female") if each in cells and word_of(_joined(cells, each)) not in _BLANK]
    if len(ticked) == 2 or any(word_of(_joined(cells, each)) not in TICK | words("男 女") for each in ticked):
        raise invalid("male", "男と女のどちらか一方にだけ○を付けてください。", "Put ○ under one of 男 and 女.")
    text = _joined(cells, "sex")
    if not text:
        return "".join(ticked)
    word = _bare_sex(text)
    if word.isdigit() and (legend := _LEGEND.findall(narrow(heading).lower())):
        return str({a or d: b or c for a, b, c, d in legend}.get(word, text))
    neither = _neither_sex(word)
    return _SEX_CODES.get(word, word) if neither is None else neither


def address(cells: Cells) -> Values:
    for field in ("address", "street"):
        if any(map(_MADE_A_DATE.fullmatch, cells.get(field, ()))):
            raise invalid(
                field,
                "番地が日付に変わっているようです。セルの書式を「文字列」にして入力し直してください。",
                "The spreadsheet seems to have made a date of this number. Format the cell as text and type it again.",
            )
    parts = [cell for field in ADDRESS_PARTS for cell in cells.get(field, ())]
    # A column may repeat what the ones before it say.
    parts = [
        part
        for n, part in enumerate(parts)
        if n + 1 == len(parts)
        or part[0].isdigit()
        or len(part) < 3
        or not any(part in later for later in parts[n + 1 :])
    ]
    whole = parts[0] if parts else ""
    if len(parts) > 1 and is_latin("".join(parts)):
        whole = ", ".join(reversed(parts))
    else:
        for part in parts[1:]:
            numbers_meet = whole[-1].isdigit()
            whole += (
                "-"
                if numbers_meet and part[0].isdigit()
                else " "
                if numbers_meet or part in cells.get("building", ())
                else ""
            ) + part
    code = _joined(cells, "postal_code")
    # A spreadsheet drops the leading zeros of 北海道 and 東北.
    may_be_in_japan = not whole or re.search(f"[{KANJI}ぁ-ヶ]", narrow(whole))
    return {
        "address": whole.replace("\n", " "),
        "postal_code": code.zfill(7) if may_be_in_japan and code.isdigit() and len(code) in (5, 6) else code,
    }
