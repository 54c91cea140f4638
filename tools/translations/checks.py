"""What can be wrong with a catalogue."""

from collections.abc import Iterator
from pathlib import Path
from string import Formatter

from babel.messages import Catalog, Message

from shared.translations.catalogues import Domain, key_of, parse
from shared.translations.languages import DEFAULT_LANGUAGE
from tools.translations import files


def domains_needed(folder: Path) -> list[Domain]:
    """A language is for the public pages, for the staff, or for both. Japanese has its terms in the code."""
    for_staff: list[Domain] = ["messages", "scripts"]
    if folder.name != DEFAULT_LANGUAGE:
        for_staff.append("terms")
    needed: list[Domain] = []
    if (folder / "public.po").exists():
        needed.append("public")
    if any((folder / f"{domain}.po").exists() for domain in for_staff):
        needed += for_staff
    return needed


def placeholders(text: str) -> dict[str, set[str]]:
    """Each name with its formats: `{count:,}` has the name "count" and the format ","."""
    found: dict[str, set[str]] = {}
    for _literal, name, spec, conversion in Formatter().parse(text):
        if name is not None:
            found.setdefault(name, set()).add(f"!{conversion}" if conversion else spec or "")
    return found


def _has_the_same_placeholders(text: str, translation: str) -> bool:
    """A translation may leave a format out, as Japanese does with the zero before a month."""
    try:
        wanted, given = placeholders(text), placeholders(translation)
    except ValueError:
        return False
    return wanted.keys() == given.keys() and all(given[name] <= wanted[name] | {""} for name in given)


def _fault_of(message: Message | None, in_use: dict[str, str]) -> str | None:
    if message is None or not message.string:
        return "missing"
    if message.fuzzy:
        return "fuzzy"
    if message.pluralizable:
        return "plural forms are not supported"
    if not _has_the_same_placeholders(str(message.id), str(message.string)):
        return "placeholders differ"
    if in_use.get(key_of(message.context, str(message.id))) != message.string:
        return "not laid out as `make translations` writes it"
    return None


def _named(message: Message) -> str:
    return f"{message.id!r} ({message.context})" if message.context else repr(message.id)


def faults_of(path: Path, template: Catalog) -> Iterator[str]:
    if not path.exists():
        yield "the catalogue is missing"
        return
    catalog = files.read(path)
    in_use = parse(path.read_text(encoding="utf-8"))
    for wanted in template:
        if wanted.id and (fault := _fault_of(catalog.get(wanted.id, wanted.context), in_use)):
            yield f"{fault}: {_named(wanted)}"
    for message in catalog:
        if message.id and template.get(message.id, message.context) is None:
            yield f"obsolete: {_named(message)}"
    for message in catalog.obsolete.values():
        yield f"obsolete: {_named(message)}"
