"""Someone shown, as `people.data` holds them: with their search terms, and compressed to a third."""

from typing import NamedTuple

import msgspec
import zstandard

from shared.records.terms import StoredTerms
from shared.records.views import PublishedPerson

# What most rows have in common. Stored rows cannot be read without it, so it never changes.
_DICTIONARY = zstandard.ZstdCompressionDict(
    (
        '"postal_code":"","nationality":"日本","description":"","condition":"","contact":"","location_address":"",'
        '"location_kind":"shelter","evacuee":true,"severity":"minor","status":"injured","sex":"male","incomplete":true,'
        '{"entry":{"id":"","written_at":"2026-01-01T00:00:00+09:00","status":"uninjured","name":"","kana":"",'
        '"birth_date":"19","sex":"female","address":"県市町1丁目2番3号","location":"小学校体育館公民館避難所",'
        '"consent":{"family":true,"acquaintance":true,"others":false},"state":"current","body":"",'
        '"received_at":"2026-01-01T00:00:00+09:00","incomplete":false},"allowances":{"family":{"granted":["name",'
        '"kana","alias","birth_date","sex","postal_code","address","nationality","description","status","condition",'
        '"location","contact"]},"acquaintance":{"granted":["name","description","status"]},"others":{"refused":true}}}'
        '{"name":"\\n","reordered":"\\n","from_kana":"\\n","address":"\\n","location":"\\n","id":"\\n",'
        '"written_at":"\\n","birth_date":"\\n19","sex":"\\nfemale\\n","status":"\\nuninjured\\n","place":"\\n",'
        '"place_in_short":"\\n","lacks":"\\nnationality\\ndescription\\n"}'
    ).encode(),
    dict_type=zstandard.DICT_TYPE_RAWCONTENT,
)
_COMPRESSOR = zstandard.ZstdCompressor(level=1, dict_data=_DICTIONARY, write_dict_id=False)
_DECOMPRESSOR = zstandard.ZstdDecompressor(dict_data=_DICTIONARY)
_PERSON = msgspec.json.Decoder(PublishedPerson)
_TERMS = msgspec.json.Decoder(StoredTerms)


class ShownPerson(NamedTuple):
    """Each part is decoded only if it is wanted."""

    person_json: bytes
    terms_json: bytes

    def person(self) -> PublishedPerson:
        return _PERSON.decode(self.person_json)

    def terms(self) -> StoredTerms:
        return _TERMS.decode(self.terms_json)


def as_stored(person_json: bytes, terms: StoredTerms) -> bytes:
    return _COMPRESSOR.compress(person_json + b"\n" + msgspec.json.encode(terms))


def read_shown(stored: bytes) -> ShownPerson:
    person, _, terms = _DECOMPRESSOR.decompress(stored).rpartition(b"\n")
    return ShownPerson(person, terms)
