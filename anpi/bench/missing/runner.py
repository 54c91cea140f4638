"""One whole run of `anpi bench --missing`."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from anpi.bench.builds import this_build
from anpi.bench.delays import Record
from anpi.bench.installation import Installation
from anpi.bench.missing import candidates, public_list, register
from anpi.bench.missing.population import Prefecture
from anpi.bench.missing.reports import reports
from anpi.bench.servers import Product


class Size(NamedTuple):
    entries: int
    reports: int
    residents: int


QUICK = Size(20_000, 200, 10_000)
FULL = Size(1_000_000, 2_000, 500_000)


async def run(home: Path, size: Size, record: Record, tell: Callable[[str], None]) -> None:
    prefecture = Prefecture(size.entries, size.residents)
    installation = Installation(Product(this_build(), home / "anpi"))
    try:
        installation.product.start()
        await installation.open()
        tell(f"Loading {size.entries:,} entries.")
        await candidates.load_entries(installation, prefecture, home / "roster.csv", record)
        await installation.sql("VACUUM (ANALYZE)")
        tell(f"Posting {size.reports:,} reports.")
        await candidates.measure_accuracy(installation, reports(prefecture, size.reports), record)
        tell("Entering people who have been reported.")
        await candidates.measure_delay(installation, prefecture, record)
        tell(f"Loading a register of {size.residents:,} residents.")
        await register.measure(installation, prefecture, home / "register.csv", record)
        tell("Publishing a list, and reading it.")
        await public_list.measure(installation, prefecture, record)
    finally:
        await installation.close()
