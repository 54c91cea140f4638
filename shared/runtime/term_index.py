"""Search terms in PostgreSQL: a GIN index of grams finds the rows, and the terms confirm them."""

from sqlalchemy import ColumnElement, Integer, Table, and_, func, or_
from sqlalchemy.dialects.postgresql import ARRAY, JSONB
from sqlalchemy.schema import Column, Index, SchemaItem

from shared.records.terms import Query, Terms, grams_needed, grams_of


def term_columns(table: str) -> list[SchemaItem]:
    return [
        Column("grams", ARRAY(Integer), nullable=False),
        Column("terms", JSONB, nullable=False),
        Index(f"{table}_by_gram", "grams", postgresql_using="gin"),
    ]


def term_values(incident: str, terms: Terms) -> dict[str, object]:
    # Folding leaves no line break in a form, so one can mark where a form begins and ends.
    return {
        "grams": grams_of(incident, terms),
        "terms": {slot: "\n".join(["", *forms, ""]) for slot, forms in terms.items()},
    }


def matching(table: Table, incident: str, query: Query) -> ColumnElement[bool]:
    return and_(
        table.c.incident == incident,
        *(
            or_(
                *(
                    table.c.grams.contains(grams_needed(incident, test))
                    & (
                        func.strpos(table.c.terms[test.slot].astext, f"\n{test.text}\n" if test.whole else test.text)
                        > 0
                    )
                    for test in tests
                )
            )
            for tests in query
        ),
    )
