from pathlib import Path
from typing import Annotated

import typer

from anpi.cli import run
from deploy.bundle.archive import build_archive

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
def bundle(
    out: Annotated[Path, typer.Option(help="The folder to write the archive in.")] = Path("dist"),
    etcd: Annotated[bool, typer.Option(help="Leave etcd out for one machine, or for a site that has its own.")] = True,
) -> None:
    """Build an archive with anpi, all that it needs, their hashes, a bill of materials and the notices."""
    archive = build_archive(out.absolute(), etcd)
    print(f"Wrote {archive} ({archive.stat().st_size / 1e6:.0f} MB), and its hash in {archive.name}.sha256.")


run(app, "make bundle")
