"""The benchmark."""

import tempfile
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from anpi.terminal import AsJson, console, errors, print_json

if TYPE_CHECKING:
    from anpi.bench.builds import Build
    from anpi.bench.comparison import Comparison

commands = typer.Typer()
_TARGETS = {"entry": 1, "import": 0.2, "pipeline": 0.05, "exact_search": 0.5, "partial_search": 10, "lookup": 0.7}
_VERDICTS = {True: "holds", False: "MISSED", None: "not judged"}


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_rounded(each) for each in value]
    return float(f"{value:.4g}") if isinstance(value, float) else value


def _lines(figures: dict[str, dict[str, Any]]) -> Iterator[str]:
    for name, each in figures.items():
        ratio = f"{each['product'] / each['baseline']:.3g}x (target {_TARGETS[name]}x)"
        yield f"{name}: {each['product']:,.0f} {each['unit']} against {each['baseline']:,.0f}: {ratio}"
        yield from (f"    {key}: {value}" for key, value in each.items() if key not in ("product", "baseline", "unit"))


def _number(figure: float | None) -> str:
    if figure is None:
        return "-"
    return f"{figure:,.0f}" if figure >= 100 else f"{figure:.3g}"


def _comparison_lines(rows: "list[Comparison]", commit: str) -> Iterator[str]:
    yield f"\n{'':60}{'This build':>12}{commit:>12}{'Times better':>14}  Must"
    for row in rows:
        measure = f"{row.measure} ({row.unit})"
        must = f"  {row.must}: {_VERDICTS[row.holds]}" if row.must else ""
        yield f"{measure:60}{_number(row.product):>12}{_number(row.against):>12}{_number(row.ratio):>14}{must}"


def _build_commit(commit: str, folder: Path) -> "Build":
    from anpi.bench import builds

    checkout = builds.find_checkout([Path(__file__).parent, Path.cwd()])
    commit = builds.find_commit(checkout, commit)
    errors.print(f"Building {commit}.")
    return builds.install(checkout, commit, folder)


def _bench_one_service(module: str, quick: bool, as_json: bool) -> None:
    """The module has the sizes `QUICK` and `FULL`, and `run`."""
    import uvloop

    runner = import_module(module)
    figures: dict[str, Any] = {}

    def record(name: str, figure: object) -> None:
        figures[name] = _rounded(figure)
        (errors if as_json else console).print(f"{name}: {figures[name]}")

    with tempfile.TemporaryDirectory(prefix="anpi-bench-") as home:
        uvloop.run(runner.run(Path(home), runner.QUICK if quick else runner.FULL, record, errors.print))
    if as_json:
        print_json(figures)


@commands.command()
def bench(
    quick: Annotated[bool, typer.Option("--quick", help="25,000 people in about five minutes, not a million.")] = False,
    against: Annotated[
        str | None, typer.Option(metavar="COMMIT", help="Also build this commit, and measure the two by turns.")
    ] = None,
    missing: Annotated[
        bool, typer.Option("--missing", help="Measure the register of missing people and reference lists instead.")
    ] = False,
    shelters: Annotated[
        bool, typer.Option("--shelters", help="Measure shelters, the home pages, the map and sheets instead.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Measure an anpi of its own beside bare FastAPI and PostgreSQL. With ANPI_OPENSEARCH_URL, on both engines."""
    if missing or shelters:
        if against is not None:
            raise typer.BadParameter("--missing and --shelters measure only this build.", param_hint="--against")
        if missing and shelters:
            raise typer.BadParameter("Measure one at a time.", param_hint="--shelters")
        _bench_one_service("anpi.bench.missing.runner" if missing else "anpi.bench.shelters", quick, as_json)
        return

    import uvloop

    from anpi.bench import runner
    from anpi.bench.builds import this_build
    from anpi.bench.comparison import compare

    size = runner.QUICK if quick else runner.FULL
    with tempfile.TemporaryDirectory(prefix="anpi-bench-") as home:
        builds = [this_build()]
        if against is not None:
            builds.append(_build_commit(against, Path(home, "against")))
        figures, *others = uvloop.run(runner.run(Path(home), builds, size, errors.print))
    report: dict[str, Any] = dict(figures)
    lines = list(_lines(_rounded(figures)))
    if others:
        commit = builds[1].name
        rows = compare(figures, others[0])
        report["against"] = {"commit": commit, "figures": others[0], "comparison": [row._asdict() for row in rows]}
        lines += _comparison_lines(rows, commit)
    if as_json:
        print_json(_rounded(report))
    else:
        console.print("\n".join(lines))
