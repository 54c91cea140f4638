"""A page's form that creates something. It keeps one id however often it comes back, so Back cannot make a second."""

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
def asking_before_a_second(form: PageForm) -> Iterator[None]:
    """The form gets a new id only together with the warning that sending it again makes a second one."""
    try:
        with edit_forms.used_once():
            yield
    except Problem as problem:
        if problem.code == "id_reused":
            form.put("id", uuid4())
        raise
