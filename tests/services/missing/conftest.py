import pytest

from tests.services.missing.desk import Desk


@pytest.fixture
def desk(nation):
    return Desk(nation)


@pytest.fixture
def automatic(open_incident):
    """Every entry reaches the shared area by itself."""
    return Desk(open_incident(auto_report=True))
