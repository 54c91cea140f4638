"""The public pages have a catalogue domain of their own, since they are in more languages than the staff's."""

from typing import Any

from fastapi import Request

from shared.translations.catalogues import catalogue
from shared.translations.languages import Language, locale_of, locales, offered_or_default, preferred_language
from shared.web.pages import View


def _chosen_language(request: Request) -> Language:
    if asked := request.query_params.get("lang"):
        return offered_or_default(asked, "public")
    return preferred_language(request.headers.get("accept-language", ""), "public")


def public_view(template: str, request: Request, **context: Any) -> View:
    language = _chosen_language(request)
    texts = catalogue(language, "public")
    return View(
        template,
        locale=locale_of(language, "public"),
        public_locales=locales("public"),
        gettext=texts.gettext,
        pgettext=texts.pgettext,
        **context,
    )
