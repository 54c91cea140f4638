"""Scores the keys and the search terms against pairs of spellings.

.venv/bin/python tools/score_pairs.py name|address PAIRS

PAIRS is tab-separated, with the columns a, b and relation (same, near or different).
"""

import csv
import sys
from collections import Counter
from pathlib import Path
from uuid import uuid4

from shared.forms.form import Form
from shared.forms.parser import read_form
from shared.japanese.dates import now
from shared.matching.population import suspects_among
from shared.matching.profiles import profile_of
from shared.matching.suspects import Member
from shared.records.entry import Entry
from shared.records.identity import identity_key
from shared.records.terms import terms_of, tests_for


def _entry(field: str, text: str) -> Entry:
    name, address = (text, "石川県輪島市訓練町1-2") if field == "name" else ("訓練 一", text)
    return read_form(Form(name=name, address=address, birth_date="1980-04-01", sex="male"), uuid4(), now())


def _is_found(field: str, asked: str, stored: Entry) -> bool:
    """By an exact search, as both engines confirm it."""
    terms = terms_of(stored)
    return any(test.text in terms.get(test.slot, ()) for test in tests_for(field, asked, whole=True))


def score(field: str, path: str) -> None:
    counts: dict[str, Counter[str]] = {}
    for pair in csv.DictReader(Path(path).read_text("utf-8").split("\n"), delimiter="\t", quoting=csv.QUOTE_NONE):
        a, b = _entry(field, pair["a"]), _entry(field, pair["b"])
        keys = [identity_key("", each.name, each.birth_date, each.sex, each.address) for each in (a, b)]
        one_key = keys[0] is not None and keys[0] == keys[1]
        suspect = any(suspects_among([Member(0, profile_of(a)), Member(1, profile_of(b))]))
        found = _is_found(field, pair["a"], b) and _is_found(field, pair["b"], a)
        counts.setdefault(pair["relation"], Counter()).update(
            {"pairs": 1, "one key": one_key, "one key or suspect": one_key or suspect, "found both ways": found}
        )
    for relation, count in counts.items():
        print(relation, {measure: int(number) for measure, number in count.items()})


if __name__ == "__main__":
    score(*sys.argv[1:])
