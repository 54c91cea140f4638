"""A form that creates something. It keeps its id each time it is shown, so that Back cannot create a duplicate."""

from collections.abc import Iterator
from contextlib import contextmanager
from uuid import UUID, uuid4

from shared.problems import Problem
from shared.web import edit_forms
from shared.web.page_form import PageForm


def id_of(form: PageForm) -> UUID:
    try:
        return UUID(form.get("id"))
    except ValueError:
        return uuid4()


@contextmanager
def renew_id_if_reused(form: PageForm) -> Iterator[None]:
    """If the id is already stored, the form gets a new one, with a warning that sending it again makes a duplicate."""
    try:
        with edit_forms.used_once():
            yield
    except Problem as problem:
        if problem.code == "id_reused":
            form.put("id", uuid4())
        raise
