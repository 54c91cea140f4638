"""Facts made without a server, and Hypothesis strategies for whole histories of them."""

from datetime import date, datetime, timedelta
from typing import get_args
from uuid import UUID, uuid4

import msgspec
from hypothesis import strategies as st

from shared.forms.form import Form
from shared.forms.parser import make_record, read_form
from shared.japanese.dates import JAPAN
from shared.records.entry import CLASSES, TELLABLE, Consent
from shared.records.facts import (
    AnyMark,
    Clearing,
    Departure,
    Distinction,
    KinNotice,
    Merge,
    MergeAhead,
    NotUnderstood,
    Reconsideration,
    RemarksReview,
    Settlement,
    Withdrawal,
)
from shared.roles import Account
from tests.nation import HANAKO, SUZU, TARO, WAJIMA

START = datetime(2025, 9, 1, tzinfo=JAPAN)
NOW = START + timedelta(days=30)


def entry(fields, id=None):
    return read_form(msgspec.convert(fields, Form), id or uuid4(), NOW)


def record(written=0, received=0, position=0, person=TARO, body=WAJIMA, incident="test", id=None, **fields):
    """The times are in hours."""
    read = entry(person | {"written_at": (START + timedelta(hours=written)).isoformat()} | fields, id)
    return make_record(read, incident, Account("clerk", body, "input"), START + timedelta(hours=received), position)


def mark(kind, about, /, hour=0, body=None, id=None, **fields):
    at = START + timedelta(hours=hour)
    return kind(
        id=id or uuid4(), entry=about.id, person=about.person, body=body or about.body, by="organiser", at=at, **fields
    )


answers = st.one_of(st.none(), st.booleans(), st.lists(st.sampled_from(TELLABLE), max_size=4))
consents = st.fixed_dictionaries(dict.fromkeys(CLASSES, answers))
PEOPLE = [TARO, TARO, TARO, HANAKO, TARO | {"address": "石川県珠洲市訓練町9番地"}, {"name": "消防太郎"}]
_entries = st.fixed_dictionaries(
    {
        "written": st.sampled_from([0, 1, 2, 30]),
        "received": st.integers(0, 3),
        "position": st.integers(0, 1),
        "person": st.sampled_from(PEOPLE),
        "body": st.sampled_from([WAJIMA, SUZU]),
        "status": st.sampled_from([None, "uninjured", "injured", "deceased"]),
        "consent": consents,
        "consent_changed": st.sampled_from([False, False, True]),
        "protected": st.sampled_from([False] * 7 + [True]),
        "remarks": st.sampled_from([None, None, None, "居所は教えないで"]),
    }
)
MARKS = [*get_args(AnyMark), MergeAhead]
_marks = st.tuples(
    st.sampled_from([*MARKS, Merge]),
    st.integers(0, 20),
    st.integers(0, 20),
)
# A history is a plan, so that the same one can be played out in several incidents.
histories = st.tuples(st.lists(_entries, min_size=2, max_size=7), st.lists(_marks, max_size=6))


def play(history, incident="test"):
    records = [
        record(**fields, incident=incident, id=UUID(int=n + 1), location=f"避難所{n}")
        for n, fields in enumerate(history[0])
    ]
    marks = []
    for n, (kind, a, b) in enumerate(history[1]):
        on, other = records[a % len(records)], records[b % len(records)]
        fields = {
            Withdrawal: {"retracts_refusals": b % 3 == 0},
            Clearing: {"superseded": b % 3 == 0},
            NotUnderstood: {"kind": "embargo", "may_restrict": b % 3 == 0, "likeness": None},
            Departure: {"on": date(2025, 9, 1) if b % 3 else None},
            KinNotice: {"told": b % 3 > 0, "never_restricts": True},
            Settlement: {"kept": other.id},
            RemarksReview: {"limits": Consent(family=("status", "condition") if b % 2 else None)},
            **{
                each: {"other": other.person, "other_entry": other.id}
                for each in (Distinction, Merge, MergeAhead, Reconsideration)
            },
        }.get(kind, {})
        marks.append(mark(kind, on, hour=b % 2, id=UUID(int=100 + n), **fields))
        if kind in (Merge, MergeAhead) and b % 5:  # Now and then the other side's mark has not come.
            marks.append(mark(kind, other, hour=b % 2, id=UUID(int=200 + n), other=on.person, other_entry=on.id))
    return [*records, *marks]
