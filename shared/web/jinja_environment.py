"""Jinja, with one environment for each language. A template writes English, as `_("Name")`."""

import re
import secrets
from functools import cache

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from jinja2.ext import Extension

from shared import roles
from shared.audit import audit_context
from shared.bodies import SHARED_AREA, bodies
from shared.records.entry import CLASSES, LATER_FIELDS, TELLABLE
from shared.translations.catalogues import catalogue
from shared.translations.languages import Language, locale_of, locales
from shared.web import menu
from shared.web.assets import SHARED, assets_of
from shared.web.kept_forms import in_language
from shared.web.labels import Labels

_ID = re.compile("[0-9a-f-]{36}")
_POSTED_FORM = re.compile(r'<form\s(?![^>]*enctype)[^>]*method="post"[^>]*>')
FORM_TOKEN = "form_token"


def _new_form_token() -> str:
    """It ends in the body that the page is for, since a browser can begin or stop acting while the page is open."""
    caller = audit_context().caller
    return f"{secrets.token_hex(12)}.{caller.org if caller else ''}"


class _FormTokens(Extension):
    """Gives every staff form that is posted a token of its own, by which a second sending is known.

    It also stops the browser from putting old ticks back into a page that it has fetched anew, over a colleague's.
    """

    def preprocess(self, source: str, name: str | None, filename: str | None = None) -> str:
        if 'extends "public.html"' in source:
            return source
        field = f'<input type="hidden" name="{FORM_TOKEN}" value="{{{{ new_form_token() }}}}">'
        return _POSTED_FORM.sub(lambda form: f'{form[0].removesuffix(">")} autocomplete="off">{field}', source)


@cache
def templates_of(package: str, language: Language) -> Environment:
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader(SHARED)]),
        extensions=[_FormTokens, "jinja2.ext.do", "jinja2.ext.i18n"],
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    labels, texts = Labels(language), catalogue(language, "messages")
    environment.globals |= {
        # These give plain text, which is escaped like any other. Jinja's "new style" would trust it as markup.
        "gettext": texts.gettext,
        "pgettext": texts.pgettext,
        "script_translations": lambda: catalogue(language, "scripts").translations,
        "lang": language,
        "locale": locale_of(language),
        "locales": locales,
        "new_form_token": _new_form_token,
        "label": labels.field,
        "choices": labels.choices,
        "shown": labels.shown,
        "value": labels.value,
        "menu": menu.of,
        "task_at": menu.task_at,
        "first_page": menu.first_page,
        "asset": assets_of(package).url,
        "shared_asset": assets_of(SHARED).url,
        "ENTERING": roles.ENTERING,
        "SEARCHING": roles.SEARCHING,
        "ANSWERING": roles.ANSWERING,
        "ORGANISING": roles.ORGANISING,
        "ADMINISTERING": roles.ADMINISTERING,
        "OVERSEEING": roles.OVERSEEING,
        "FOREIGN_NATIONALS_ONLY": roles.FOREIGN_NATIONALS_ONLY,
        "CLASSES": CLASSES,
        "TELLABLE": TELLABLE,
        "LATER_FIELDS": list(LATER_FIELDS),
    }
    environment.filters |= {
        "say": lambda phrase: phrase.say(language),
        "n": "{:,}".format,
        "when": labels.when,
        "shown": labels.shown,
        "shown_of": lambda field, entry: labels.shown(entry, field),
        "as_choices": lambda phrases: [(value, phrase.say(language)) for value, phrase in phrases.items()],
        "as_body_choice": lambda code: (code, bodies()[code].name),
        "tier": lambda code: bodies()[code].tier,
        "in_language": in_language,
        "duration": labels.duration,
        "body": lambda code: labels.field(code) if code == SHARED_AREA else bodies()[code].name,
    }
    environment.tests["id"] = lambda text: _ID.fullmatch(text or "") is not None
    return environment
