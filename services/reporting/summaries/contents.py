"""What a sheet says, in order. The page, the PDF and the workbook each lay this out."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import NamedTuple

from services.reporting.figures import words
from services.reporting.summaries.summary import BodyFigures, ComparedFigures, Summary
from shared.bodies import FDMA, bodies, prefecture_of
from shared.messages.headquarters_questions import ReportedFigure
from shared.paper.wording import time_in_words
from shared.translations.phrases import Bilingual, Term

TOTAL = Term("合計", "Total")
BODY = Term("市町村", "Municipality")
OUTSTANDING = Term("未報告・未集計の状況", "Not yet reported or counted")
NOTES = [
    Term(
        "安否登録者・死亡・負傷は、避難所や病院などで安否情報を登録した団体に計上しています。住所地別ではありません。",
        "People entered, deceased and injured are counted under the body that entered them, not where they live.",
    ),
    Term(
        "安否不明者は、届出を受けて確認を続けている人を住所地に計上しています。氏名を公表していない人を含みます。",
        "Those still sought are counted where they live, whether or not their names are published.",
    ),
    Term(
        "避難者（報告人数）は各避難所の最新の報告、避難所の登録者は安否情報の人数です。重複するため、合算できません。",
        "The head count is each shelter's latest report, and those entered are counted apart. Never add the two.",
    ),
    Term(
        "避難所の数値は、本システムに登録された避難所のうち、公表できるものの集計です。",
        "Shelters' figures cover only the shelters that are on the list here, and that may be made public.",
    ),
    words.WHY_DEATHS_DIFFER,
    Term(
        "「未確認」は0ではありません。「以上」は未確認の部分を含みます。数値は速報値で、今後変わることがあります。",
        "“Unknown” is not zero, and “+” after a figure marks an unknown part. All figures are provisional.",
    ),
]


class Cell(NamedTuple):
    figure: int | ReportedFigure | None
    change: int | None

    @property
    def in_words(self) -> Bilingual:
        return words.figure_in_words(self.figure)

    @property
    def change_in_words(self) -> str:
        return f"{self.change:+,}" if self.change else ""


class Table(NamedTuple):
    title: Term
    unit: Term
    headings: list[Term]
    total: list[Cell]
    rows: list[tuple[BodyFigures, list[Cell]]]


def as_of_in_words(moment: datetime) -> Bilingual:
    return Bilingual(f"{time_in_words(moment)}現在", f"As of {moment:%Y-%m-%d %H:%M}")


def name_of(body: str, issuer: str) -> Bilingual:
    """Many municipalities share a name, so FDMA's sheet gives the prefecture too."""
    name = bodies()[body].name
    if bodies()[body].tier != "municipality":
        return Bilingual(f"{name}（直接分）", f"{name} (its own)")
    if issuer == FDMA:
        name = prefecture_of(body) + name
    return Bilingual(name, name)


def _cells(figures: ComparedFigures, columns: Mapping[str, Term]) -> list[Cell]:
    if columns is words.DAMAGE:
        return [Cell(figures.damage.get(item), figures.damage_change.get(item)) for item in columns]
    return [Cell(getattr(figures, name), figures.change.get(name)) for name in columns]


def _table(summary: Summary, title: Term, unit: Term, columns: Mapping[str, Term]) -> Table:
    """A body with nothing to say in this table has no row in it, unless it owes a damage report."""
    owing = set(summary.outstanding.damage_reports) if columns is words.DAMAGE else set()
    rows = []
    for row in summary.by_municipality:
        cells = _cells(row, columns)
        if row.body in owing or any(cell.figure or cell.change for cell in cells):
            rows.append((row, cells))
    if [row.body for row, _ in rows] == [summary.body] and bodies()[summary.body].tier == "municipality":
        rows = []
    return Table(title, unit, [*columns.values()], _cells(summary, columns), rows)


def tables_of(summary: Summary) -> list[Table]:
    return [
        _table(summary, Term("安否情報", "Safety records"), Term("人", "people"), words.PEOPLE),
        _table(
            summary,
            Term("安否不明者・避難所", "The missing, and shelters"),
            Term("人、か所", "people and places"),
            words.MISSING | words.SHELTERS,
        ),
        _table(
            summary,
            Term("人的被害・住家被害（被害報告による）", "Damage reports"),
            Term("人、棟", "people and buildings"),
            words.DAMAGE,
        ),
    ]


def outstanding_in_words(summary: Summary) -> list[Bilingual]:
    lacking = summary.outstanding

    def naming(japanese: str, english: str, codes: Iterable[str]) -> Bilingual:
        names = [
            name_of(code, summary.body).japanese if bodies()[code].tier == "municipality" else bodies()[code].name
            for code in codes
        ]
        return Bilingual(f"{japanese}：{'、'.join(names)}", f"{english}: {', '.join(names)}")

    lines = []
    if lacking.silent:
        lines.append(naming("強い揺れがあり、報告が途絶えている市町村", "Hard-hit and silent", lacking.silent))
    if lacking.damage_reports:
        lines.append(naming("被害報告が届いていない市町村", "No damage report has come from", lacking.damage_reports))
    if count := sum(lacking.unreported.values()):
        lines.append(
            naming(
                f"未報告の安否情報（計{count:,}件。本資料に含みません）がある団体",
                f"Changes to safety records that are not yet reported, and not counted here ({count:,})",
                lacking.unreported,
            )
        )
    if count := lacking.held:
        lines.append(
            Bilingual(
                f"受付を停止している安否情報{count:,}件は、本資料に含みません。",
                f"Changes on hold, which are not counted here: {count:,}",
            )
        )
    if count := lacking.head_counts:
        lines.append(
            Bilingual(
                f"24時間以内の人数報告がない避難所：{count:,}か所",
                f"Shelters with no head count in 24 hours: {count:,}",
            )
        )
    if lacking.more_arriving:
        lines.append(Term("処理中の安否情報があり、一部を含んでいません。", "Some entries were still being processed."))
    return lines or [Term("把握している未報告はありません。", "Nothing is known to be outstanding.")]
