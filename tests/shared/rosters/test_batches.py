"""Rows are read many at a time, and none may be the worse or the better for its neighbours."""

import pytest

from shared.japanese.dates import now
from shared.rosters.files import text
from shared.rosters.results import BadRow
from shared.rosters.tables import kept_lines, layout
from tests.rosters import HOME, opened, read, rows

ROSTER = f"""避難者名簿
氏名,生年月日,性別,住所,安否,公表,備考
訓練 太郎,昭和55年4月1日,男,{HOME},無事,可,
〃 花子,1982-02-30,女,同上,無事,可,
〃 一郎,12歳,男,同上,軽傷,不可,居所は教えないで
小計,,,,,,
【死亡者】,,,,,,
訓練 ハナ,1930-01-01,女,〒928-0001 {HOME},死亡,,
避難者名簿,,,,,,
試験 次郎（じろう）,不明,男,{HOME},行方不明,可,
試験 三郎,2099-01-01,男,{HOME},無事,どちらでも,
試験 四郎,1982-02-30,男,{HOME},無事,可,
試験 五郎,1990-01-01,男,{HOME},無事,可,DV被害あり
"""


def results():
    found = rows(ROSTER, written_at="2026-01-02 10:00")
    return [(row.row, row.column, row.phrase) if isinstance(row, BadRow) else row for row in found]


@pytest.mark.parametrize("at_a_time", [1, 2, 3])
def test_a_row_reads_the_same_whichever_rows_are_read_with_it(monkeypatch, at_a_time):
    together = results()
    monkeypatch.setattr(layout, "_ROWS_AT_A_TIME", at_a_time)
    assert results() == together


def test_a_fault_refuses_every_row_that_has_it_and_no_other():
    assert read(ROSTER, "name") == [
        "訓練 太郎",
        "!生年月日",
        "訓練 一郎",
        "訓練 ハナ",
        "!安否",
        "!公表",
        "!生年月日",
        "試験 五郎",
    ]


@pytest.mark.parametrize("limit", ["BYTES_IN_MEMORY", "MOST_BYTES", "MOST_PIECES"])
def test_a_roster_too_large_to_keep_in_memory_or_at_all_reads_the_same(monkeypatch, limit):
    in_memory = results()
    monkeypatch.setattr(layout, "_ROWS_AT_A_TIME", 2)
    monkeypatch.setattr(kept_lines, limit, 1)
    assert results() == in_memory


def test_a_roster_is_read_again_from_its_file_when_the_disk_is_full(monkeypatch):
    def no_room(**_):
        raise OSError

    in_memory = results()
    monkeypatch.setattr(kept_lines, "BYTES_IN_MEMORY", 1)
    monkeypatch.setattr(kept_lines, "TemporaryFile", no_room)
    assert results() == in_memory


def test_the_file_is_not_gone_through_again_after_it_is_opened(monkeypatch):
    with opened(ROSTER) as roster:
        monkeypatch.delattr(text, "_lines_by_block")
        assert len(list(roster.read("test", {}, now()))) == 8
