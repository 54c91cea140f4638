"""How often one address may use the public lookup."""

from services.search import metrics
from services.search.tables import lookups
from shared.runtime.rate_limit import RateLimit
from shared.runtime.service import Service


def lookup_limit(service: Service) -> RateLimit:
    return RateLimit(service, lookups, service.settings.lookups_a_minute, metrics.lookups_refused)


async def share_counts(service: Service) -> None:
    await service.part(lookup_limit).keep_sharing()
