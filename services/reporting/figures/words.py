"""What each figure is called, on the pages and in the files alike."""

from shared.messages.headquarters_questions import ReportedFigure
from shared.translations.phrases import Bilingual, Term

PEOPLE = {
    "people": Term("安否登録者", "People entered"),
    "uninjured": Term("負傷なし", "Uninjured"),
    "injured": Term("負傷", "Injured"),
    "deceased": Term("死亡", "Deceased"),
    "related_deaths": Term("うち災害関連死", "Of these, related deaths"),
    "unstated": Term("生存（負傷未確認）", "Injury not stated"),
    "departed": Term("登録者のうち退去", "Of all, departed"),
}
MISSING = {
    "sought": Term("安否不明者", "Still sought"),
    "feared_dead": Term("うち行方不明者", "Of these, feared dead"),
}
SHELTERS = {
    "shelters": Term("開設避難所", "Open shelters"),
    "head_count": Term("避難者（報告人数）", "Head count"),
    "in_shelters": Term("避難所の登録者", "Entered at shelters"),
    "hamlets": Term("孤立集落", "Cut-off hamlets"),
}
COUNTS = PEOPLE | MISSING | SHELTERS
# By the keys of a damage report.
DAMAGE = {
    "dead": Term("死者", "Dead"),
    "missing": Term("行方不明者", "Missing"),
    "injured": Term("負傷者", "Injured"),
    "destroyed": Term("全壊", "Destroyed"),
    "half_destroyed": Term("半壊", "Half destroyed"),
    "damaged": Term("一部破損", "Partly damaged"),
    "flooded_above": Term("床上浸水", "Flooded above the floor"),
    "flooded_below": Term("床下浸水", "Flooded below the floor"),
}
UNKNOWN = Term("未確認", "Unknown")
WHY_DEATHS_DIFFER = Term(
    "「死亡」は安否情報に一人ずつ登録された人数、「死者」は市町村が被害報告で報告した人数で、"
    "集計の時点や計上する市町村が異なるため、一致しないことがあります。",
    "“Deceased” counts people entered one by one, and “Dead” is what municipalities state in their damage reports, "
    "so the two can differ in when, and under which municipality, a death is counted.",
)


def figure_in_words(figure: int | ReportedFigure | None) -> Bilingual:
    if isinstance(figure, int):
        return Bilingual(f"{figure:,}", f"{figure:,}")
    # "0 or more" would say nothing, and might be read as none.
    if figure is None or (figure.at_least and not figure.value):
        return UNKNOWN
    if figure.at_least:
        return Bilingual(f"{figure.value:,}以上", f"{figure.value:,}+")
    return figure_in_words(figure.value)
