"""Form 3 on paper."""

from datetime import date

from shared.paper.report import form_3
from shared.records.views import show
from tests.facts import NOW, record
from tests.nation import WAJIMA
from tests.shared.paper.reading import ATTACK, DRILL, pages, size_in_millimetres, text


def test_a_blank_report_is_one_landscape_page():
    [page] = pages(pdf := form_3(ATTACK, WAJIMA))
    assert size_in_millimetres(pdf) == (297, 210)
    assert "市町村名：輪島市" in page
    assert "令和" not in page


def test_every_page_has_the_headings_its_number_and_the_drill_mark_and_nobody_is_left_out():
    entries = [show(record(person={"name": f"名簿{n:02}番"}), "current") for n in range(45)]
    found = pages(form_3(DRILL, WAJIMA, entries, NOW, "担当花子"))
    assert len(found) > 1
    for n, page in enumerate(found, 1):
        assert "訓練" in page
        assert f"{n}/{len(found)}" in page
        assert "①氏名" in page or "名簿" not in page
    assert all(f"名簿{n:02}番" in "".join(found) for n in range(45))
    assert "令和7年10月1日0時00分" in found[0]


def test_the_remarks_carry_protection_and_limits_in_era_years_and_no_id_is_printed():
    entry = record(protected=True, consent={"family": ["name"]}, remarks="常備薬")
    page = text(form_3(ATTACK, WAJIMA, [show(entry, "current", date(2025, 9, 3))], NOW))
    assert "【支援措置】回答も公表もしないこと【⑫の範囲】氏名のみ" in page
    assert "【退去日】令和7年9月3日【記入日時】令和7年9月1日0時00分【備考】常備薬" in page
    assert "2025" not in page
    assert str(entry.id)[:8] not in page
