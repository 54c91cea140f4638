"""People as OpenSearch documents, and queries for them. Pure functions.

A slot's text is cut into overlapping pairs of characters. A phrase of pairs is then exactly a substring, which is
what PostgreSQL tests, and no plugin is needed. A document holds no readable record: a hit is only a row's number.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from shared.records.terms import Query, Test

INDEX = {
    "settings": {"number_of_shards": 1, "auto_expand_replicas": "0-1"},
    "mappings": {
        "_source": {"enabled": False},
        "dynamic_templates": [
            {"pairs": {"path_match": "pairs.*", "mapping": {"type": "text", "analyzer": "whitespace", "norms": False}}}
        ],
        "properties": {
            "incident": {"type": "keyword"},
            "sequence": {"type": "long"},
            "revision": {"type": "long"},
            "foreign": {"type": "boolean"},
            "characters": {"type": "keyword", "doc_values": False},
        },
    },
}
# Stands for the line break around each form. Folded text has no capitals.
_EDGE = "A"


def _pairs(text: str) -> str:
    text = text.replace("\n", _EDGE)
    return " ".join(map(str.__add__, text, text[1:]))


def document(incident: str, sequence: int, revision: int, foreign: bool, terms: Mapping[str, str]) -> dict[str, Any]:
    return {
        "incident": incident,
        "sequence": sequence,
        "revision": revision,
        "foreign": foreign,
        "pairs": {slot: _pairs(text) for slot, text in terms.items()},
        "characters": [f"{slot}:{character}" for slot, text in terms.items() for character in set(text) - {"\n"}],
    }


def _clause(test: Test) -> dict[str, Any]:
    if len(test.text) == 1 and not test.whole:
        return {"term": {"characters": f"{test.slot}:{test.text}"}}
    return {"match_phrase": {f"pairs.{test.slot}": _pairs(f"\n{test.text}\n" if test.whole else test.text)}}


def request(
    incident: str, query: Query, foreign_only: bool, through: int, without: Sequence[int], after: int, limit: int
) -> dict[str, Any]:
    conditions: list[dict[str, Any]] = [{"term": {"incident": incident}}, {"range": {"revision": {"lte": through}}}]
    if foreign_only:
        conditions.append({"term": {"foreign": True}})
    for tests in query:
        conditions.append({"bool": {"should": [_clause(test) for test in tests], "minimum_should_match": 1}})
    return {
        "query": {"bool": {"filter": conditions, "must_not": [{"terms": {"sequence": without}}]}},
        "sort": ["sequence"],
        "search_after": [after],
        "size": limit,
        "track_total_hits": True,
    }
