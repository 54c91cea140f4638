"""The check that `make lint` runs can fail, in each of the ways that it should."""

import pytest

from tools.translations import files
from tools.translations.calls import faults_in
from tools.translations.checks import domains_needed, faults_of
from tools.translations.extraction import extract

ROWS = 'msgid "{count:,} rows"\n'


def write_source(root, name, source):
    path = root / "shared" / name
    path.parent.mkdir(exist_ok=True)
    path.write_text(source)
    return path


@pytest.mark.parametrize(
    ("catalogue", "fault"),
    [
        (ROWS + 'msgstr "{count:,}行"', None),
        (ROWS + 'msgstr "{count}行"', None),
        ("", "missing"),
        (ROWS + 'msgstr ""', "missing"),
        ("#, fuzzy\n" + ROWS + 'msgstr "{count:,}行"', "fuzzy"),
        (ROWS + 'msgstr "{count:,}行"\n\nmsgid "Gone"\nmsgstr "削除"', "obsolete"),
        (ROWS + 'msgstr "{count:,}行"\n\n#~ msgid "Gone"\n#~ msgstr "削除"', "obsolete"),
        (ROWS + 'msgstr "行"', "placeholders differ"),
        (ROWS + 'msgstr "{rows:,}行"', "placeholders differ"),
        (ROWS + 'msgstr "{count:s}行"', "placeholders differ"),
        (ROWS + 'msgstr "{count.real}行"', "placeholders differ"),
        (ROWS + 'msgstr "{count行"', "placeholders differ"),
    ],
)
def test_a_faulty_translation_is_named(tmp_path, catalogue, fault):
    write_source(tmp_path, "rows.py", '_("{count:,} rows", count=1)')
    path = tmp_path / "messages.po"
    path.write_text(catalogue + "\n")
    found = [each.partition(":")[0] for each in faults_of(path, extract(tmp_path)["messages"])]
    assert found == ([fault] if fault else [])


@pytest.mark.parametrize(
    ("name", "source", "fault"),
    [
        ("a.py", '_("Row {number}", row=1)', "the values"),
        ("a.py", '_("Row {number}")', "the values"),
        ("a.py", '_(f"Row {1}")', "not a plain string"),
        ("a.py", 'def f(pair):\n    first, _ = pair\n    return _("Row")', "another name"),
        ("a.html", '{{ _("Row {number}", row=1) }}', "the values"),
        ("a.html", "{{ _(name) }}", "not a plain string"),
    ],
)
def test_a_text_that_would_fail_when_it_is_shown_is_named(tmp_path, name, source, fault):
    path = write_source(tmp_path, name, source)
    (found,) = faults_in(path, list(extract(tmp_path).values()))
    assert fault in found


def test_each_text_goes_to_its_domain(tmp_path):
    write_source(tmp_path, "a.py", '_("Python")\nTerm("氏名", "Name")\nBilingual("計", "Total")')
    write_source(tmp_path, "a.html", '{{ pgettext("button", "Page") }}')
    write_source(tmp_path, "b.html", '{% extends "public.html" %}{% block title %}{{ _("Public") }}{% endblock %}')
    write_source(tmp_path, "a.js", 'tell(`${_("Script {name}", { name })}`);')
    found = {domain: {each.id for each in template if each.id} for domain, template in extract(tmp_path).items()}
    assert found == {
        "messages": {"Python", "Page"},
        "terms": {"Name"},
        "public": {"Public"},
        "scripts": {"Script {name}"},
    }


def test_an_update_keeps_the_translation_of_a_reworded_text_for_review(tmp_path):
    path = tmp_path / "fr/messages.po"
    write_source(tmp_path, "a.py", '_("Give a name.")')
    files.update(path, extract(tmp_path)["messages"])
    path.write_text(path.read_text().replace('name."\nmsgstr ""', 'name."\nmsgstr "Donnez un nom."'))
    write_source(tmp_path, "a.py", '_("Give the name.")')
    files.update(path, extract(tmp_path)["messages"])
    assert list(faults_of(path, extract(tmp_path)["messages"])) == ["fuzzy: 'Give the name.'"]
    assert "Donnez un nom." in path.read_text()
    assert domains_needed(path.parent) == ["messages", "scripts", "terms"]
