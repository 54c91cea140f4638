"""Finds the texts in the source, with Babel, and sorts them into their domains."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

from babel.messages import Catalog
from babel.messages.extract import extract_from_file

from shared.translations.catalogues import Domain

ROOT = Path(__file__).parents[2]
DOMAINS: tuple[Domain, ...] = get_args(Domain)

_PACKAGES = ("anpi", "services", "shared")
_EXTRACTORS = {".py": "python", ".html": "jinja2.ext:babel_extract", ".js": "javascript"}
_OPTIONS = {"extensions": "jinja2.ext.do", "silent": "false", "parse_template_string": "true"}
_GETTEXT: dict[str, Any] = {"_": None, "gettext": None, "pgettext": ((1, "c"), 2)}
# A term's Japanese is its context, so that a translator sees both.
_TERM: dict[str, Any] = {"Term": ((1, "c"), 2), "Field": ((1, "c"), 2)}
# It holds the name of the language, which the public pages show too.
_LANGUAGES_MODULE = "shared/translations/languages.py"


def source_files(root: Path = ROOT) -> Iterator[Path]:
    for package in _PACKAGES:
        for path in sorted((root / package).rglob("*")):
            if path.suffix in _EXTRACTORS and "vendor" not in path.parts:
                yield path


def _domains_of(name: str, source: str) -> dict[Domain, dict[str, Any]]:
    """The domains that a file's texts go to, each with the functions that mark them."""
    if name == _LANGUAGES_MODULE:
        return {"messages": _GETTEXT, "public": _GETTEXT}
    if name.endswith(".js"):
        return {"scripts": _GETTEXT}
    if name.endswith("/public.html") or 'extends "public.html"' in source:
        return {"public": _GETTEXT}
    return {"messages": _GETTEXT, "terms": _TERM}


def extract(root: Path = ROOT) -> dict[Domain, Catalog]:
    """What gettext calls templates: for each domain, a catalogue with no translations."""
    templates = {domain: Catalog() for domain in DOMAINS}
    for path in source_files(root):
        name = path.relative_to(root).as_posix()
        source = path.read_text(encoding="utf-8")
        for domain, keywords in _domains_of(name, source).items():
            if not any(f"{keyword}(" in source for keyword in keywords):
                continue
            found = extract_from_file(
                _EXTRACTORS[path.suffix], path, keywords, ["Translators:"], _OPTIONS, strip_comment_tags=True
            )
            for _line, text, comments, context in found:
                templates[domain].add(text, locations=[(name, 0)], auto_comments=comments, context=context)
    return templates
