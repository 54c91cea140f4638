"""Names, birth dates, sex and addresses, from however many columns hold them."""

import re
from contextlib import suppress
from functools import partial

from shared.forms.by_column import filled_rows, first_filled, for_each, rows_where
from shared.japanese.dates import DAYS_IN_A_LIFETIME, is_rough_date, read_date
from shared.japanese.folding import KANJI, fold, narrow, says_nothing
from shared.japanese.names import is_kana, is_latin
from shared.memo import memoized, memoized_up_to
from shared.problems import Unreadable, invalid
from shared.rosters.files.sheets import as_time
from shared.rosters.headers.vocabulary import ADDRESS_PARTS, NAME_AND_KANA
from shared.rosters.tables.batches import Cells, Fields
from shared.rosters.words.marks import NO, TICK, word_of, words
from shared.translations.phrases import _

# Some fields of a form, each with its text in every row.
Texts = dict[str, list[str]]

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
_IN_PARTS = ("birth_era", "birth_year", "birth_month", "birth_day")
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
_JAPANESE = re.compile(f"[{KANJI}ぁ-ヶ]")
_MADE_A_DATE = re.compile(
    r"\d{1,2}月\d{1,2}日|(?:19|20)\d\d([-/])\d\d?\1\d\d?|\d{1,2}-[A-Z][a-z]{2}|[A-Z][a-z]{2}-\d\d"
)


def _join_cells(cells: Cells, *fields: str) -> str:
    return " ".join([cell for field in fields for cell in cells.get(field, ())])


def split_sex_and_age(fields: Fields) -> None:
    both = fields.joined("sex_and_age")
    for row in filled_rows(both):
        text = narrow(both[row])
        if sex := re.search("[男女]性?", text):
            fields.give_if_blank(row, "sex", sex[0])
        if age := re.sub("[男女]性?", "", text).strip(" ・/,、()"):
            fields.give_if_blank(row, "age", age)


def _name_and_reading(cell: str) -> tuple[str, str]:
    """The reading may come first or second, or be absent."""
    if parts := _WITH_READING.fullmatch(cell):
        for written, reading in ((parts[1], parts[2]), (parts[2], parts[1])):
            if is_kana(reading) and not is_kana(written):
                return written, reading
    return cell, ""


def names(fields: Fields) -> Texts:
    both = fields.joined(NAME_AND_KANA)
    name = first_filled(fields.joined("name"), fields.joined("family_name", "given_name", "middle_name"))
    name = first_filled(both, name)
    kana = first_filled(fields.joined("kana"), fields.joined("family_kana", "given_kana"))
    for row, cell in enumerate(name):
        if not kana[row] and (both[row] or "\n" in cell):
            name[row], kana[row] = _name_and_reading(cell)
    fields.batch.refuse(
        rows_where(lambda cell: _SEVERAL.search(cell, 0, 200), name),
        invalid("name", _("This cell names several people. Give each a row.")),
    )
    latin, alias = fields.joined("latin_name"), fields.joined("alias", between="、")
    for row in filled_rows(latin):
        if not name[row]:
            name[row] = latin[row]
        elif latin[row] != name[row]:
            alias[row] = "、".join(filter(None, [latin[row], alias[row]]))
    return {"name": [cell.replace("\n", " ").strip("※★ ") for cell in name], "kana": kana, "alias": alias}


def _in_parts(cells: Cells) -> str:
    era, year, month, day = (
        narrow(_join_cells(cells, *fields)).rstrip("年月日生")
        for fields in (["birth_era"], ["birth_date", "birth_year"], ["birth_month"], ["birth_day"])
    )
    era = "" if era == "西暦" or len(year) == 4 else _ERA_CODES.get(era, era)
    if len(year) > 4 and not month and not day:
        return era + _join_cells(cells, "birth_date", "birth_year")
    if day and not month:
        month = "?"
    era_year = era + year if year else ""
    return "".join(f"{part}{unit}" for part, unit in ((era_year, "年"), (month, "月"), (day, "日")) if part)


@memoized_up_to(DAYS_IN_A_LIFETIME)
def _in_one_cell(text: str) -> str:
    if "年" in text and (years := _TWO_YEARS.fullmatch(narrow(text[:100]))):
        with suppress(Unreadable):
            if (born := read_date(f"{years[1]}年{years[3]}")) == read_date(f"{years[2]}年{years[3]}"):
                return born.isoformat()
    # As municipal and hospital systems write it.
    if text[:1].isdigit() and _WITH_AN_ERA_CODE.fullmatch(digits := narrow(text)):
        return _ERA_CODES[digits[0]] + digits[1:]
    text = as_time(text)
    return _TIME_OF_DAY.sub("", text) if ":" in text else text


def _as_an_age(text: str) -> str:
    digits = narrow(text)
    return f"{digits}歳" if text[:1].isdigit() and len(digits) < 4 and digits.isdigit() else text


def _with_the_year_first(text: str, month_comes_first: bool) -> str:
    parts = _YEAR_LAST.fullmatch(narrow(text))
    if not parts or not text[0].isdigit():
        return text
    month, day = (parts[1], parts[2]) if month_comes_first else (parts[2], parts[1])
    return f"{parts[3]}-{month}-{day}"


def _birth_dates(fields: Fields) -> list[str]:
    born = fields.joined("birth_date")
    heading = fields.batch.table.heading("birth_date").lower()
    if re.search("年齢|age", heading):
        born = for_each(_as_an_age, born)
    if legend := re.search("m+.d+.y|d+.m+.y", heading):
        born = for_each(partial(_with_the_year_first, month_comes_first=legend[0][0] == "m"), born)
    born = list(map(_in_one_cell, born))
    if rows_in_parts := filled_rows(fields.joined(*_IN_PARTS)):
        from_parts = fields.read(_in_parts, ["birth_date", *_IN_PARTS], if_refused="")
        for row in rows_in_parts:
            born[row] = from_parts[row]
    return born


@memoized_up_to(DAYS_IN_A_LIFETIME)
def _gives_a_day(born: str) -> bool:
    return bool(born) and not is_rough_date(born) and not says_nothing(word_of(born))


def _with_an_age(born: str, age: str) -> tuple[str, str]:
    """The birth date and the description."""
    if _gives_a_day(born) or says_nothing(word_of(age)):
        return born, ""
    age = f"{age}歳" if age[-1].isdigit() else age
    if is_rough_date(age) and not is_rough_date(born):
        return age, ""
    return born, age if is_rough_date(age) else f"年齢: {age}"


def birth(fields: Fields) -> Texts:
    """An age goes into the description, unless the birth date makes it needless."""
    born = _birth_dates(fields)
    ages = fields.joined("age")
    description = [""] * fields.batch.length
    for row in filled_rows(ages):
        born[row], description[row] = _with_an_age(born[row], ages[row])
    return {"birth_date": born, "description": description}


@memoized
def _bare_sex(text: str) -> str:
    word = re.sub(r"^\d(?:[:.)](?=\D)|(?=[男女]))", "", word_of(text))
    return re.sub(r"(?<=男)性?[/(]?m(?:ale)?\)?$|(?<=女)性?[/(]?f(?:emale)?\)?$|(?<=[男女])児$", "", word)


@memoized
def _neither_sex(word: str) -> str | None:
    """One choice may stand for both "other" and "not given", as 回答しない・その他 does. It then says neither."""
    parts = [part for part in _BETWEEN_ANSWERS.split(word) if part]
    if not parts or not all(_SEX_NOT_GIVEN.fullmatch(part) or _ANOTHER_SEX.fullmatch(part) for part in parts):
        return None
    return "other" if all(map(_ANOTHER_SEX.fullmatch, parts)) else ""


def _sex(cells: Cells, heading: str) -> str:
    ticked = [each for each in ("male", "female") if each in cells and word_of(_join_cells(cells, each)) not in _BLANK]
    if len(ticked) == 2 or any(word_of(_join_cells(cells, each)) not in TICK | words("男 女") for each in ticked):
        raise invalid("male", _("Put ○ under one of 男 and 女."))
    text = _join_cells(cells, "sex")
    if not text:
        return "".join(ticked)
    word = _bare_sex(text)
    if word.isdigit() and (legend := _LEGEND.findall(narrow(heading).lower())):
        return str({a or d: b or c for a, b, c, d in legend}.get(word, text))
    neither = _neither_sex(word)
    return _SEX_CODES.get(word, word) if neither is None else neither


def sex(fields: Fields) -> list[str]:
    rule = partial(_sex, heading=fields.batch.table.heading("sex"))
    return fields.read(rule, ["male", "female", "sex"], if_refused="")


def _from_its_parts(cells: Cells) -> str:
    given = [cell for field in ADDRESS_PARTS for cell in cells.get(field, ())]
    parts = []
    for n, part in enumerate(given):
        # A column may repeat what the ones before it say.
        may_be_repeated = n + 1 < len(given) and not part[0].isdigit() and len(part) >= 3
        if not (may_be_repeated and any(part in later for later in given[n + 1 :])):
            parts.append(part)
    if len(parts) > 1 and is_latin("".join(parts)):
        return ", ".join(reversed(parts))
    whole = parts[0] if parts else ""
    for part in parts[1:]:
        if whole[-1].isdigit() and part[0].isdigit():
            whole += "-"
        elif whole[-1].isdigit() or part in cells.get("building", ()):
            whole += " "
        whole += part
    return whole


def address(fields: Fields) -> Texts:
    for field in ("address", "street"):
        for column in fields.columns(field):
            fields.batch.refuse(
                rows_where(_MADE_A_DATE.fullmatch, column),
                invalid(
                    field,
                    _(
                        "The spreadsheet seems to have made a date of this number. "
                        "Format the cell as text and type it again."
                    ),
                ),
            )
    if len(fields.columns(*ADDRESS_PARTS)) > 1:
        whole = fields.read(_from_its_parts, ADDRESS_PARTS, if_refused="")
    else:
        whole = fields.joined(*ADDRESS_PARTS)
    codes = fields.joined("postal_code")
    # A spreadsheet drops the leading zeros of 北海道 and 東北.
    for row in rows_where(lambda code: len(code) in (5, 6) and code.isdigit(), codes):
        if not whole[row] or _JAPANESE.search(narrow(whole[row])):
            codes[row] = codes[row].zfill(7)
    return {"address": [text.replace("\n", " ") for text in whole], "postal_code": codes}
