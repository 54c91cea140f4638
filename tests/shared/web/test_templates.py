import re
from pathlib import Path

import pytest

import shared
from shared.web.assets import SHARED
from shared.web.jinja_environment import FORM_TOKEN, templates_of

ROOT = Path(shared.__file__).parents[1]
TEMPLATES = sorted([*ROOT.glob("services/*/templates/*.html"), *ROOT.glob("shared/web/templates/*.html")])


def test_every_posted_staff_form_gets_its_token_however_it_is_laid_out():
    """This finds forms another way than jinja_environment.py does, so that each checks the other."""
    posted_in_all = 0
    for path in TEMPLATES:
        source = path.read_text(encoding="utf-8")
        without_jinja = re.sub(r"\{\{.*?\}\}|\{%.*?%\}", "", source, flags=re.DOTALL)
        tags = [rest.partition(">")[0] for rest in without_jinja.split("<form")[1:]]
        posted = [tag for tag in tags if "post" in tag.lower() and "enctype" not in tag]
        if 'extends "public.html"' in source:
            posted = []
        prepared = templates_of(SHARED, "ja").preprocess(source)
        assert prepared.count(f'autocomplete="off"><input type="hidden" name="{FORM_TOKEN}"') == len(posted), path
        posted_in_all += len(posted)
    assert posted_in_all > 40


def test_a_form_whose_tag_takes_several_lines_gets_its_token():
    form = templates_of(SHARED, "ja").from_string('<form\n  method="post"\n  action="/"\n></form>')
    assert FORM_TOKEN in form.render()


@pytest.mark.parametrize("language", ["ja", "en"])
def test_what_goes_into_a_translated_text_is_escaped(language):
    page = templates_of(SHARED, language).from_string('{{ _("Report to {body}", body=typed) }}')
    assert "&lt;b&gt;&#34;{body}" in page.render(typed='<b>"{body}')


def test_no_line_of_a_template_is_too_long_to_read():
    """djLint does not break a long expression, so that is done by hand."""
    too_long = [
        f"{path.name}:{number}"
        for path in TEMPLATES
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1)
        if len(line) > 160
    ]
    assert too_long == []
