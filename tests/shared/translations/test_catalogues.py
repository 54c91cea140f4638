import pickle

import pytest

from shared.japanese.dates import read_date
from shared.problems import Unreadable, invalid
from shared.translations.catalogues import LOCALES, key_of, parse
from shared.translations.languages import locales, preferred_language
from shared.translations.phrases import Term, _, listed
from tools.translations import files


@pytest.mark.parametrize("path", sorted(LOCALES.glob("*/*.po")), ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_catalogue_reads_as_it_does_in_babel(path):
    read = parse(path.read_text(encoding="utf-8"))
    del read[""]
    assert read == {key_of(each.context, each.id): each.string for each in files.read(path) if each.id}


def test_only_finished_translations_are_used():
    source = r"""
#, fuzzy, python-brace-format
msgid "Guessed"
msgstr "推測"

msgid "Untranslated"
msgstr ""

# A translator's note, which says fuzzy.
msgctxt "button"
msgid ""
"Two "
"lines"
msgstr "\"二\"\n"
"行\\"

#~ msgid "Gone"
#~ msgstr "削除"
"""
    assert parse(source) == {key_of("button", "Two lines"): '"二"\n行\\'}


@pytest.mark.parametrize(
    ("preference", "language"),
    [("en", "en"), (" EN-gb,ja;q=0.5", "en"), ("en_US.UTF-8", "en"), ("ja,en", "ja"), ("", "ja"), ("../ja", "ja")],
)
def test_the_first_language_asked_for_is_taken_if_it_is_on_offer(preference, language):
    assert preferred_language(preference) == language


def test_each_public_language_has_its_own_name_and_tag():
    assert locales("public")[:4] == [
        ("ja", "ja", "日本語"),
        ("easy", "ja", "やさしい にほんご"),
        ("en", "en", "English"),
        ("zh", "zh-Hans", "中文"),
    ]


def test_a_value_is_translated_if_it_is_a_phrase_and_is_never_read_as_a_placeholder():
    phrase = _("Only {fields}", fields=listed([Term("氏名", "Name"), "{fields}"]))
    assert (phrase.ja, phrase.en) == ("氏名、{fields}のみ", "Only Name, {fields}")


def test_an_error_keeps_both_languages_on_its_way_to_another_process():
    with pytest.raises(Unreadable) as raised:
        read_date("いつか")
    problem = pickle.loads(pickle.dumps(invalid("on", raised.value.phrase)))
    assert problem.phrase.en == f"on: {raised.value}"
    assert problem.phrase.ja == f"on: {raised.value.phrase.ja}" != problem.phrase.en
