"""People as PFIF 1.4, the format of Person Finder. Only what a person allowed "others" goes out. Pure functions."""

import re
from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from xml.sax.saxutils import escape

from services.search.public_list import allowed_to_others
from shared.bodies import bodies
from shared.japanese.addresses import split_address
from shared.records.views import PublishedPerson
from shared.sheets.wording import DRILL, VALUES

MEDIA_TYPE = "application/pfif+xml"
OPENING = '<?xml version="1.0" encoding="UTF-8"?>\n<pfif:pfif xmlns:pfif="http://zesty.ca/pfif/1.4">\n'
CLOSING = "</pfif:pfif>\n"
# Receivers delete a record when it expires, so one that is withdrawn here does not live on there.
_KEPT_FOR = timedelta(days=30)
_NOT_XML = re.compile("[\ufffe\uffff]")


class Source(NamedTuple):
    domain: str
    body: str
    drill: bool
    at: datetime


def _time(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


def _elements(fields: dict[str, object], indent: str) -> str:
    return "".join(
        f"{indent}<pfif:{name}>{escape(_NOT_XML.sub('', str(value)))}</pfif:{name}>\n"
        for name, value in fields.items()
        if value
    )


def person_xml(key: str, person: PublishedPerson, source: Source) -> str:
    """Empty for someone who may not go out."""
    entry, allowed = person.entry, allowed_to_others(person, source.body)
    told = {field: getattr(entry, field) for field in allowed}
    if not told.get("name"):
        return ""
    author = DRILL * source.drill + bodies()[source.body].name
    state, city, street = split_address(told.get("address") or "")
    record = {
        "person_record_id": f"{source.domain}/person.{key}",
        "entry_date": _time(source.at),
        "expiry_date": _time(source.at + _KEPT_FOR),
        "author_name": author,
        "source_name": author,
        "source_date": _time(source.at),
        "full_name": told["name"],
        "alternate_names": "\n".join(filter(None, [told.get("kana"), told.get("alias")])),
        "description": "\n".join(
            filter(None, [DRILL * source.drill, told.get("description"), told.get("nationality")])
        ),
        "sex": told.get("sex"),
        "date_of_birth": told.get("birth_date"),
        "home_street": street,
        "home_city": city,
        "home_state": state,
        "home_postal_code": told.get("postal_code"),
    }
    left = entry.departed_on and told.get("location") and f"（{entry.departed_on} 退去）"
    news = [
        VALUES["status"].get(told.get("status") or "", "").replace("非該当", "負傷なし"),
        told.get("condition"),
        told.get("contact"),
    ]
    note = {
        "note_record_id": f"{source.domain}/note.{entry.id}",
        "author_name": author,
        "source_date": _time(entry.written_at),
        "status": "status" in allowed and ("believed_dead" if entry.status == "deceased" else "believed_alive"),
        "last_known_location": told.get("location") and f"{told['location']}{left or ''}",
        "text": "\n".join(filter(None, news)) or "安否情報の登録があります。",
    }
    return (
        f"<pfif:person>\n{_elements(record, '  ')}  <pfif:note>\n{_elements(note, '    ')}  "
        f"</pfif:note>\n</pfif:person>\n"
    )
