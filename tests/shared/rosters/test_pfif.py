import pytest

from tests.rosters import read

CONTACT = {"author_made_contact": "true"}
ALIVE, DEAD, MISSING = ({"status": f"believed_{each}"} for each in ("alive", "dead", "missing"))


def element(kind, *inner, **fields):
    return f"<{kind}>{''.join(f'<{name}>{text}</{name}>' for name, text in fields.items())}{''.join(inner)}</{kind}>"


def note(day, **fields):
    return element("note", **({"source_date": f"2025-09-0{day}T00:00:00Z"} if day else {}) | fields)


def person(*notes, **fields):
    return element("person", *notes, **{"full_name": "訓練 一"} | fields)


def pfif(*records):
    return f'<?xml version="1.0"?><pfif xmlns="http://zesty.ca/pfif/1.4">{"".join(records)}</pfif>'


@pytest.mark.parametrize(
    ("notes", "status"),
    [
        ([note(1, **DEAD), note(2, **CONTACT)], None),
        ([note(2, found="TRUE"), note(1, **DEAD)], None),
        ([note(1, **DEAD), note(2, status="is_note_author"), note(3, **ALIVE)], None),
        ([note(1, **CONTACT), note(2, **DEAD)], "deceased"),
        ([note(1, **DEAD), note(2, **DEAD, **CONTACT)], "deceased"),
        ([note(1, **DEAD), note(2, status="information_sought")], "deceased"),
        ([note(1, **DEAD, note_record_id="x/1"), note(2, **ALIVE, note_record_id="x/1")], None),
        ([note(1, **DEAD), note(2, **ALIVE)], "!安否"),
        ([note(1, **DEAD, **CONTACT), note(2, **CONTACT)], "!安否"),
        ([note(1, **ALIVE), note(1, **DEAD)], "!安否"),
        ([note(None, **MISSING), note(1, **ALIVE)], "!安否"),
        ([note(1, status="deceased", **CONTACT)], "!安否"),
        ([note(1, **ALIVE, note_record_id="x/1"), note(2, note_record_id="x/1", text="-")], "!安否"),
        ([note(1, **MISSING), note(None, source_date="2025-09-01T08:00:00+09:00", **ALIVE)], "!安否"),
    ],
)
def test_notes_are_weighed_by_time_and_by_who_saw_the_person(notes, status):
    assert read(pfif(person(*notes)), "status") == [status]


@pytest.mark.parametrize("earlier", [DEAD, MISSING])
def test_what_a_disproved_note_said_is_not_kept(earlier):
    wrong = note(1, **earlier, last_known_location="海岸", text="流されたと聞いた")
    assert read(pfif(person(wrong, note(2, **CONTACT))), "location", "condition", "written_at") == [
        (None, None, "2025-09-02T09:00:00+09:00")
    ]


@pytest.mark.parametrize("code", ["10001", "560001", "SW1A 1AA", "94043-1351", "01310-100", "2000"])
def test_a_foreign_postal_code_is_kept_as_written(code):
    content = pfif(person(note(1, **ALIVE), home_postal_code=code), person(note(1, **ALIVE), home_zip=code))
    assert read(content, "postal_code") == [code, code]
    assert read(f'氏名,郵便番号,住所\nAnn Drill,{code},"1 Drill Road, Testville"\n', "postal_code") == [code]


def test_another_countrys_province_is_not_taken_for_a_prefecture():
    home = {"home_state": "10", "home_city": "Bangkok", "home_country": "TH"}
    assert read(pfif(person(note(1, **ALIVE), **home)), "address", "remarks") == [("Bangkok, 10", "PFIF: 居住国: TH")]


def test_the_latest_version_of_a_record_counts():
    def version(id, day, *notes, **fields):
        return person(*notes, person_record_id=id, source_date=f"2025-09-0{day}T00:00:00Z", **fields)

    content = pfif(
        version("x/1", 2, full_name="訓練 二"),
        version("x/1", 1, note(1, **ALIVE)),
        version("x/2", 1, note(1, **ALIVE)),
        version("x/2", 2, full_name="", expiry_date="2025-09-02T00:00:00Z"),
    )
    assert read(content, "name") == ["訓練 二", "!安否"]
