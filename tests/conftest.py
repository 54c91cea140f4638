import os
import uuid

import pytest
from hypothesis import HealthCheck, settings

from tests.installation import Installation
from tests.nation import Nation

settings.register_profile(
    "anpi", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("anpi")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI") == "true":
        report.outcome, report.longrepr = "failed", f"A skip fails in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def installation(tmp_path_factory):
    """One `anpi up --demo`, with real PostgreSQL and NATS. Incidents keep the tests apart."""
    with Installation(tmp_path_factory.mktemp("anpi")) as running:
        yield running
    assert '"level": "error"' not in running.output()


@pytest.fixture(scope="session")
def open_incident(installation):
    def open_incident(law="civil_protection", auto_report=False):
        return Nation.open(installation, uuid.uuid4().hex[:12], law, auto_report)

    return open_incident


@pytest.fixture
def nation(open_incident):
    return open_incident()
