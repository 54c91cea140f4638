import os

import pytest

from tests.installation import Installation

_STRICT = {
    "ANPI_IDLE_MINUTES": "0.1",
    "ANPI_LOOKUPS_A_MINUTE": "20",
    "ANPI_TIPS_A_MINUTE": "4",
    "ANPI_USUAL_SEARCHES": "5",
    "ANPI_USUAL_EXPORTS": "1",
    "ANPI_TRUSTED_PROXIES": "127.0.0.3",
    "ANPI_LOG_LEVEL": "info",
}


@pytest.fixture(scope="module")
def strict(tmp_path_factory):
    """With limits that a test can reach, a proxy at 127.0.0.3, and full logs. Its audit trail may be damaged.

    It stops with its file, since an idle `anpi up` takes nearly a tenth of a core.
    """
    with Installation(tmp_path_factory.mktemp("strict"), env=os.environ | _STRICT) as running:
        yield running
