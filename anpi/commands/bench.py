"""The benchmark."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from anpi.terminal import AsJson, console, errors, print_json

commands = typer.Typer()
_TARGETS = {"entry": 1, "import": 0.2, "pipeline": 0.05, "exact_search": 0.5, "partial_search": 10, "lookup": 0.7}


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(each) for key, each in value.items()}
    return float(f"{value:.4g}") if isinstance(value, float) else value


def _lines(figures: dict[str, dict[str, Any]]) -> Iterator[str]:
    for name, each in figures.items():
        ratio = f"{each['product'] / each['baseline']:.3g}x (target {_TARGETS[name]}x)"
        yield f"{name}: {each['product']:,.0f} {each['unit']} against {each['baseline']:,.0f}: {ratio}"
        yield from (f"    {key}: {value}" for key, value in each.items() if key not in ("product", "baseline", "unit"))


@commands.command()
def bench(
    quick: Annotated[bool, typer.Option("--quick", help="25,000 people in under five minutes, not a million.")] = False,
    as_json: AsJson = False,
) -> None:
    """Measure an anpi of its own beside bare FastAPI and PostgreSQL. With ANPI_OPENSEARCH_URL, on both engines."""
    import uvloop

    from anpi.bench import running

    with tempfile.TemporaryDirectory(prefix="anpi-bench-") as home:
        figures = _rounded(uvloop.run(running.run(Path(home), running.QUICK if quick else running.FULL, errors.print)))
    if as_json:
        print_json(figures)
    else:
        console.print("\n".join(_lines(figures)))
