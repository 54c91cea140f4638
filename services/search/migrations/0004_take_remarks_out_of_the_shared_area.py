"""Take remarks out of the shared area"""

from alembic import op

revision = "0004"
down_revision = "0003"

_FACTS = """
    UPDATE facts SET data = convert_to(CAST(
        fact #- '{entry,remarks}' #- '{terms,remarks}'
        || jsonb_build_object('could_not_be_asked', fact #>> '{entry,remarks}' LIKE '%意思確認不可%') AS text), 'UTF8')
    FROM (
        SELECT person, id, CAST(convert_from(data, 'UTF8') AS jsonb) AS fact FROM facts
        WHERE kind = 'entry' AND position('"remarks"' IN data) > 0
    ) AS old
    WHERE (facts.person, facts.id, facts.kind) = (old.person, old.id, 'entry') AND fact -> 'entry' ? 'remarks'
"""
# Each takes a new revision, so that OpenSearch writes their document again. Their grams find nothing without the terms.
_PEOPLE = """
    UPDATE people SET
        terms = terms - 'remarks',
        revision = old.revision,
        data = convert_to(CAST(
            shown #- '{entry,remarks}' || jsonb_build_object(
                'could_not_be_asked', coalesce(shown #>> '{entry,remarks}', '') LIKE '%意思確認不可%'
            ) AS text), 'UTF8')
    FROM (
        SELECT person, CAST(convert_from(data, 'UTF8') AS jsonb) AS shown,
            heads.revision + row_number() OVER (PARTITION BY incident ORDER BY sequence) AS revision
        FROM people JOIN heads USING (incident)
        WHERE terms ? 'remarks' OR position('"remarks"' IN data) > 0
    ) AS old
    WHERE people.person = old.person
"""
_HEADS = """
    UPDATE heads SET revision = greatest(revision, (SELECT max(revision) FROM people WHERE incident = heads.incident))
"""


def upgrade() -> None:
    for statement in (_FACTS, _PEOPLE, _HEADS):
        op.execute(statement)
