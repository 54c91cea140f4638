"""Names print in their own scripts: joined, stacked and in their own direction."""

import random
from contextlib import closing
from datetime import UTC, datetime
from itertools import groupby
from uuid import uuid4

import pypdfium2
import pytest
from PIL import ImageOps

from services.situation.rescue.markings import Marking, lay_out_text
from services.situation.rescue.sheet import as_sheet
from shared.paper.collection import form_1
from shared.paper.ruled_list import listing
from shared.records.entry import Consent, Entry
from tests.shared.paper.reading import QUAKE, pages, text

NAMES = {
    "Thai": "น้ำผึ้ง",
    "Lao": "ສົມສັກ",
    "Khmer": "ស្រីពៅ",
    "Myanmar": "ကျော်စွာ",
    "Devanagari": "लक्ष्मी",
    "Bengali": "শ্রীকান্ত",
    "Gujarati": "પ્રિયા",
    "Gurmukhi": "ਪ੍ਰੀਤ",
    "Odia": "ସୁବ୍ରତ",
    "Tamil": "கௌசல்யா",
    "Telugu": "శ్రీనివాస్",
    "Kannada": "ಕೃಷ್ಣ",
    "Malayalam": "ശ്രീകൃഷ്ണൻ",
    "Sinhala": "ශ්\u200dරියානි",
    "Tibetan": "སྒྲོལ་མ",
    "Thaana": "ޢަލީ",
    "Arabic": "فاطمة",
    "Urdu": "چوہدری",
    "Persian": "گل\u200cمحمدی",
    "Hebrew": "כהן",
    "Ethiopic": "ተስፋዬ",
    "Georgian": "გიორგი",
    "Armenian": "Արամ",
    "Greek": "Παπαδόπουλος",
    "Mongolian in Cyrillic": "Өлзий",
    "Polish": "Wałęsa",
    "Yoruba": "Ọ\u0300ṣun",
    "Vietnamese": "Nguyễn",
    "hangul": "김민준",
    "Chinese": "张伟",
}


def listed(*names, columns=1):
    return listing(QUAKE, "一覧", [], ["氏名"] * columns, [[name] + [""] * (columns - 1) for name in names])


def from_left_to_right(pdf, wanted):
    """Those of the wanted characters that are above the first page's footer, in the order in which they stand."""
    with closing(pypdfium2.PdfDocument(pdf)) as document:
        page = document[0].get_textpage()
        boxes = map(page.get_charbox, range(page.count_chars()))
        found = [(left, page.get_text_range(n, 1)) for n, (left, bottom, _, _) in enumerate(boxes) if bottom > 100]
    return "".join(character for _, character in sorted(found) if character and character in wanted)


def blots(name):
    """The widths, in ems, of the stretches of ink that the name is printed as."""
    scale = 10
    with closing(pypdfium2.PdfDocument(listed(f"始　{name}　終"))) as document:
        page = document[0]
        words = page.get_textpage()
        first, last = (words.get_charbox(words.search(mark).get_next()[0]) for mark in "始終")
        crop = (first[2] + 2, first[1] - 2, page.get_width() - last[0] + 2, page.get_height() - first[3] - 1)
        picture = ImageOps.invert(page.render(scale, crop=crop, grayscale=True).to_pil())
    columns, _ = picture.getprojection()
    return [len(list(run)) / scale / 10 for inked, run in groupby(columns) if inked]


def test_a_name_in_each_script_is_printed_and_can_be_searched_for():
    printed = text(listed(*NAMES.values()))
    # In what order PDFium copies these depends on the lines around them.
    right_to_left = {"Thaana", "Arabic", "Urdu", "Persian", "Hebrew"}
    assert {script for script, name in NAMES.items() if name not in printed} <= right_to_left
    assert set("".join(NAMES.values())) <= set(printed)
    assert "〓" not in printed


def test_a_form_in_several_scripts_stays_on_one_page():
    names = {"name": NAMES["Thai"], "alias": NAMES["Arabic"], "address": NAMES["Myanmar"], "remarks": NAMES["Khmer"]}
    entry = Entry(id=uuid4(), written_at=datetime.now(UTC), status="injured", consent=Consent(), **names)
    [page] = pages(form_1(QUAKE, entry))
    assert [name for name in names.values() if name not in page] == []


def test_the_rescue_sheet_prints_them_too_and_explains_what_it_cannot():
    sheet = text(as_sheet(Marking({"team": NAMES["Thai"]}), "en", False, f"{NAMES['Hebrew']} ᠮ"))
    assert [each for each in (NAMES["Thai"], NAMES["Hebrew"], "cannotbeprinted", "U+182E") if each not in sheet] == []


def test_arabic_letters_join_unless_they_are_typed_apart():
    assert len(blots("محمد")) == 1
    assert len(blots("مح\u200cمد")) == 2


@pytest.mark.full
def test_stacked_letters_take_no_room_of_their_own():
    for stacked, letter in (("ក្ក", "ក"), ("က္က", "က"), ("กี่", "ก")):
        assert blots(stacked) == pytest.approx(blots(letter), abs=0.2)


@pytest.mark.full
def test_a_vowel_that_is_typed_after_its_consonant_and_written_before_it_is_moved():
    [consonant] = blots("ක")
    vowel, after_it = blots("කෙ")
    assert after_it == pytest.approx(consonant, abs=0.03)
    assert vowel != pytest.approx(consonant, abs=0.03)


@pytest.mark.parametrize(
    ("typed", "on_paper"),
    [
        ("דוד כהן", "ןהכדוד"),
        ("محمد حسن", "نسحدمحم"),
        ("父：דוד、母：שרה", "父：דוד、母：הרש"),
        ("Sara שרה Cohen", "SaraהרשCohen"),
        ("حسن 090-1234-5678", "نسح090-1234-5678"),
        ("حسن +81 90 1234 5678 محمد", "دمحم+819012345678نسح"),
        ("שרה 1980-04-01生", "הרש1980-04-01生"),
        ("\u202eSara", "Sara"),
    ],
)
def test_words_run_their_own_way_and_numbers_keep_their_order(typed, on_paper):
    assert from_left_to_right(listed(typed), on_paper) == on_paper


def test_brackets_within_right_to_left_words_face_what_they_enclose():
    # The left one is the closing bracket, turned round.
    assert from_left_to_right(listed("שרה (כהן)"), "שכ()")[1::2] == "כש"
    assert blots("ו (ו)")[:3] == pytest.approx(blots("(ו)"), abs=0.06)


def test_a_word_longer_than_its_line_is_cut_only_between_syllables():
    syllables = ["เก้า", "ស្រី", "क्ष्मी"]
    with closing(pypdfium2.PdfDocument(listed(*(each * 60 for each in syllables), columns=2))) as document:
        lines = document[0].get_textpage().get_text_range().split()
    lines += [each.text for each in lay_out_text(Marking({"team": syllables[0] * 15}))]
    for syllable in syllables:
        cut = [line for line in lines if set(line) & set(syllable)]
        assert len(cut) > 1
        assert {line.replace(syllable, "") for line in cut} == {""}


def test_no_mixture_of_characters_stops_the_printing_or_leaves_the_page():
    odd = " \t\n\x00\xad()（「<1٣-\u200c\u200d\u202e\u0301\u3099\u309a\ufe0f\U000e0100\U000f0000\u1100\u1175葛カ😀ᠮ"
    characters, chance = "".join(NAMES.values()) + odd * 8, random.Random(1)
    mixtures = ["".join(chance.choices(characters, k=chance.randint(1, 40))) for _ in range(400)]
    mixtures += ["ก" + "\u0e49" * 500, "ក្" * 500]
    assert text(listed(*(f"{each}終" for each in mixtures), columns=5)).count("終") == len(mixtures)
