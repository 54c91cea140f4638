"""What a process has worked out about each report, which takes a few milliseconds."""

from typing import NamedTuple
from uuid import UUID

import numpy as np

from services.missing.matching.blocks import blocks_of_report
from services.missing.matching.sought import Sought, sought_of
from services.missing.reports import Report
from services.missing.subjects import MissingPerson
from shared.runtime.service import Service
from shared.storage.blocks import Run, hash_of

_MOST_KEPT = 60_000


class PreparedReport(NamedTuple):
    subject: MissingPerson
    sought: Sought
    hashes: Run


class ReportCache:
    def __init__(self, service: Service) -> None:
        self._prepared: dict[UUID, PreparedReport] = {}
        service.caches.add(self._prepared.clear)

    def of(self, report: Report) -> PreparedReport:
        prepared = self._prepared.get(report.id)
        if prepared is None or prepared.subject != report.subject:
            if len(self._prepared) >= _MOST_KEPT:
                self._prepared.clear()
            sought = sought_of(report.subject)
            hashes = np.array([*map(hash_of, blocks_of_report(sought))], np.uint64)
            prepared = self._prepared[report.id] = PreparedReport(report.subject, sought, hashes)
        return prepared
