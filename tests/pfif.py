"""A repository that takes PFIF files as version 1.4 says: the latest version of a record holds, until it expires."""

from datetime import UTC, datetime
from xml.etree import ElementTree

PLACEHOLDER_FIELDS = {"person_record_id", "entry_date", "expiry_date", "source_date"}


def _fields(element):
    return {each.tag.partition("}")[2]: each.text for each in element if not len(each)}


def people_in(content):
    return [_fields(person) for person in ElementTree.fromstring(content)]


def placeholders_in(content):
    return [person["person_record_id"] for person in people_in(content) if person.keys() == PLACEHOLDER_FIELDS]


class Repository:
    def __init__(self):
        self._people, self._notes = {}, {}

    def take(self, content):
        for element in ElementTree.fromstring(content):
            person = _fields(element)
            self._keep_if_later(self._people, person["person_record_id"], person)
            for note in map(_fields, element.findall("{*}note")):
                self._keep_if_later(self._notes, note["note_record_id"], note | {"of": person["person_record_id"]})
        return content

    @staticmethod
    def _keep_if_later(records, id, record):
        if id not in records or record["source_date"] > records[id]["source_date"]:
            records[id] = record

    def shown(self):
        """Each person's record, with their notes."""
        return [
            person | {"notes": [note for note in self._notes.values() if note["of"] == id]}
            for id, person in self._people.items()
            if datetime.fromisoformat(person["expiry_date"]) > datetime.now(UTC)
        ]

    def places(self):
        return sorted(
            (person["full_name"], [note.get("last_known_location") for note in person["notes"]])
            for person in self.shown()
        )
