import pytest

from shared.roles import ROLES
from shared.web import menu
from tests.routes import DECLARED


def tasks_of(*arguments):
    return [task for section in menu.of(*arguments) for task in section.tasks]


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("zone", ["government", "internet"])
@pytest.mark.parametrize("state", ["open", "erased"])
def test_a_menu_has_six_entries_at_most_and_offers_only_what_its_routes_allow(role, zone, state):
    assert len(menu.of(role, zone, state)) <= 6
    for task in tasks_of(role, zone, state):
        is_in_an_incident = not task.path.startswith("/")
        access = DECLARED["GET", f"/incidents/{{incident}}/{task.path}" if is_in_an_incident else task.path].access
        assert role in access.roles, task.path
        assert access.internet or zone == "government", task.path
        assert access.after_erasure or state == "open" or not is_in_an_incident, task.path


def test_every_task_is_still_offered_and_stays_highlighted_on_the_pages_below_it():
    released = """review area report counter answers search missing entry shelters stays upload operations damage cards
    rescues public-list forms"""
    assert {task.path for task in tasks_of("organiser", "government", "open")} >= {*released.split()}
    sections = menu.of("organiser", "government", "open")
    assert menu.task_at("/incidents/map/report/history", sections).path == "report"
    assert menu.task_at("/incidents/map", sections) is None
    assert menu.task_at("/accounts/issue", menu.of("admin", "government", "open")).path == "/accounts"
