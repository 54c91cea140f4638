"""Dates and times, in era or Western years. An impossible or ambiguous one is refused, never guessed."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone

from shared.japanese.folding import narrow
from shared.japanese.numerals import arabic_numerals
from shared.memo import memoized
from shared.problems import Unreadable, invalid
from shared.translations.phrases import _

JAPAN = timezone(timedelta(hours=9))
# About as many birth dates as a roster can have, in one notation.
DAYS_IN_A_LIFETIME = 45_000

_ERAS = [
    ("明治", "m", date(1868, 1, 25)),
    ("大正", "t", date(1912, 7, 30)),
    ("昭和", "s", date(1926, 12, 25)),
    ("平成", "h", date(1989, 1, 8)),
    ("令和", "r", date(2019, 5, 1)),
]
_ERA_BY_SPELLING = {spelling: n for n, (name, letter, _) in enumerate(_ERAS) for spelling in (name, name[0], letter)}
_ERA = "|".join(_ERA_BY_SPELLING)
_MONTH_AND_DAY = r" ?[年./\- ] ?(\d{1,2}) ?[月./\- ] ?(\d{1,2})(?!\d) ?日?"
_IN_ERA = re.compile(rf"({_ERA})[. ]*(?:(\d{{1,2}}){_MONTH_AND_DAY}|(\d\d)(\d\d)(\d\d)(?!\d))")
_ERA_YEAR = re.compile(rf"({_ERA})[. ]*(\d{{1,2}})")
_WESTERN = re.compile(rf"(?:西暦)? ?(?:(\d{{4}}){_MONTH_AND_DAY}|(\d{{4}})(\d\d)(\d\d)(?!\d))")
_YEAR_LAST = re.compile(r"(\d{1,2})[./\-](\d{1,2})[./\-](\d{4})")
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_IN_ENGLISH = re.compile(
    rf"(?:(\d{{1,2}})(?:st|nd|rd|th)?[ \-])?({'|'.join(_MONTHS)})[a-z]*\.?"
    rf"(?: (\d{{1,2}})(?:st|nd|rd|th)?)?,?[ \-](\d{{4}})"
)
_WEEKDAY_FIRST = re.compile(r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\.?,? ")
_MIDNIGHT = r"(?:午前 ?)?0?0:00(?::00(?:\.0+)?)?(?:z| ?\+09:?00)?|12:00(?::00)? ?(?:am|午前)|午前 ?12:00(?::00)?"
_AFTER_A_DATE = re.compile(rf"\.?(?:生(?:まれ|れ)?)?(?: ?\([^()]*\)| ?[月火水木金土日]曜日?)?(?:[ t]?(?:{_MIDNIGHT}))?")
_TIME = re.compile(
    r"(?: ?\([月火水木金土日](?:曜日?)?\)| ?[月火水木金土日]曜日?)?(?:,| at)?[ t]*"
    r"(?:(?P<before>午前|午後|am|pm)? ?(?P<hour>\d{1,2})"
    r"(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.0+)?)?|時 ?(?:(?P<minutes>\d{1,2})分)?(?:(?P<seconds>\d{1,2})秒)?)"
    r"(?(before)| ?(?P<after>午前|午後|[ap]\.?m\.?)?)"
    # Other zones' abbreviations are left out, since several zones share each.
    r"(?: ?\(?(?:jst|日本(?:標準時|時間)|(?P<utc>gmt|utc|z)|"
    r"(?:gmt|utc)(?P<offset>[+-]\d\d?(?::?[0-5]\d)?)|(?P<bare_offset>[+-]\d\d:?[0-5]\d))\)?"
    r"(?: \((?:jst|日本標準時|japan standard time)\))?)?)?"
)
_OFFSET = re.compile(r"([+-])(\d\d??):?(\d\d)?")
_FIRST_YEAR = re.compile("(?<=[治正和成令昭平大明mtshr]) ?元")
_DASH, _DOT = re.compile("[ー−‐―]"), re.compile("[・。]")
_ROUGH = re.compile(
    rf"(?:約|推定|年齢|満)?\d{{1,3}}(?:[-~〜]\d{{1,3}})?(?:歳|才|歳?代|[かヶヵカケ]月)(?:\d{{1,2}}[かヶヵカケ]月)?"
    r"(?:以上|未満|前半|後半|前後|くらい|位|頃|ごろ)?|幼児|乳児"
    rf"|(?:(?:{_ERA})\d{{1,2}}|(?:西暦)?(?:18|19|20)\d\d)(?:年(?:\d{{1,2}}月)?|[./\-]\d{{1,2}})?(?:頃|ごろ)?(?:生(?:まれ)?)?"
    r"|\d{1,2}月(?:\d{1,2}日)?(?:生(?:まれ)?)?"
    r"|(?=.*\d).*(?:不明|不詳|\?).*"
)
_ROUGH_TIME = re.compile(
    r"\d{1,2}(?:月\d{1,2}日|/\d{1,2}(?![/\d]))|(?:午前|午後)?\d{1,2}[:時]|.*(?:頃|ごろ|推定|未明|早朝|夕方|深夜)"
)


def _tidy(text: str) -> str:
    if text.isascii():
        return " ".join(text.lower().split())
    text = arabic_numerals(narrow(text).lower())
    if "元" in text:
        text = _FIRST_YEAR.sub("1", text)
    return _DOT.sub(".", _DASH.sub("-", text))


def _calendar_date(year: int, month: int, day: int) -> date:
    try:
        return date(year, month, day)
    except ValueError:
        raise Unreadable(_("There is no such date. Check the month and the day.")) from None


def _era_date(spelling: str, year: int, month: int, day: int) -> date:
    number = _ERA_BY_SPELLING[spelling]
    name, _letter, start = _ERAS[number]
    found = _calendar_date(start.year + year - 1, month, day)
    # Forms printed before an era ended stay in use for a while, so it may run on through the following year.
    if found < start or (number + 1 < len(_ERAS) and found.year > _ERAS[number + 1][2].year + 1):
        raise Unreadable(_("That date is outside the {name} era. Check the era and the year.", name=name))
    return found


def _leading_date(text: str) -> tuple[date, str] | None:
    if weekday := _WEEKDAY_FIRST.match(text):
        text = text[weekday.end() :]
    if match := _IN_ERA.match(text):
        year, month, day = map(int, filter(None, match.groups()[1:]))
        return _era_date(match[1], year, month, day), text[match.end() :]
    if match := _WESTERN.match(text):
        return _calendar_date(*map(int, filter(None, match.groups()))), text[match.end() :]
    if match := _YEAR_LAST.match(text):
        month, day = sorted((int(match[1]), int(match[2])))
        if day > 12 or day == month:
            return _calendar_date(int(match[3]), month, day), text[match.end() :]
    if (match := _IN_ENGLISH.match(text)) and bool(match[1]) != bool(match[3]):
        return _calendar_date(int(match[4]), _MONTHS.index(match[2]) + 1, int(match[1] or match[3])), text[
            match.end() :
        ]
    return None


def read_date(text: str) -> date:
    found = _leading_date(_tidy(text))
    if found is None or not _AFTER_A_DATE.fullmatch(found[1]):
        raise Unreadable(
            _("This does not read as one date. Start with an era or a four-digit year, as in S55.4.1 or 1980-04-01.")
        )
    return found[0]


def read_era_year(text: str) -> int | None:
    """The Western year for one such as 昭和21 or S21."""
    match = _ERA_YEAR.fullmatch(_tidy(text))
    if not match:
        return None
    number = _ERA_BY_SPELLING[match[1]]
    year = _ERAS[number][2].year + int(match[2]) - 1
    has_ended = number + 1 < len(_ERAS) and year > _ERAS[number + 1][2].year + 1
    return None if has_ended or not int(match[2]) else year


def is_rough_date(text: str) -> bool:
    """Whether this is an age or a part of a date, which belongs in the description (表4-1)."""
    return _ROUGH.fullmatch(_tidy(text).replace(" ", "")) is not None


@memoized
def is_rough_time(text: str) -> bool:
    """Whether this lacks its year, or is only an estimate."""
    return _ROUGH_TIME.match(_tidy(text)) is not None


def _zone(clock: re.Match[str]) -> timezone:
    offset = _OFFSET.fullmatch(clock["offset"] or clock["bare_offset"] or "")
    if not offset:
        return UTC if clock["utc"] else JAPAN
    ahead = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
    return timezone(ahead if offset[1] == "+" else -ahead)


@memoized
def read_time(text: str) -> datetime:
    """A date with a time of day, in Japan time unless it names an offset. A date alone is its first moment."""
    found = _leading_date(_tidy(text))
    try:
        if found and (clock := _TIME.fullmatch(found[1])):
            half = (clock["before"] or clock["after"] or "").replace(".", "")
            hour = int(clock["hour"] or 0)
            if half and hour <= 12:
                hour = hour % 12 + (12 if half in ("午後", "pm") else 0)
            minute = int(clock["minute"] or clock["minutes"] or 0)
            second = int(clock["second"] or clock["seconds"] or 0)
            return datetime.combine(found[0], time(hour, minute, second), _zone(clock)).astimezone(JAPAN)
        moment = datetime.fromisoformat(narrow(text))
        return moment.astimezone(JAPAN) if moment.tzinfo else moment.replace(tzinfo=JAPAN)
    except (ValueError, OverflowError):
        raise Unreadable(_("This does not read as a time. Start with the year, as in 2026-01-01 17:30.")) from None


def read_moment(field: str, text: str | None) -> datetime | None:
    """For a filter that may be left out."""
    try:
        moment = read_time(text) if text else None
    except Unreadable as error:
        raise invalid(field, error.phrase) from None
    if moment and not 1900 <= moment.year < 3000:
        raise invalid(field, _("Check the year."))
    return moment


def in_era(day: date) -> str:
    if day < _ERAS[0][2]:
        return f"{day.year}年{day.month}月{day.day}日"
    name, _, start = next(era for era in reversed(_ERAS) if era[2] <= day)
    return f"{name}{day.year - start.year + 1 if day.year > start.year else '元'}年{day.month}月{day.day}日"


def now() -> datetime:
    return datetime.now(JAPAN)
