"""The builds that are measured: this one, and another commit installed beside it."""

import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from anpi.failure import Failure


class Build(NamedTuple):
    name: str
    python: Path
    environment: dict[str, str]

    def command(self, *words: str) -> list[str]:
        return [str(self.python), "-P", "-m", "anpi", *words]


def _environment() -> dict[str, str]:
    """The caller's settings for anpi would change what is measured."""
    return {name: value for name, value in os.environ.items() if not name.startswith("ANPI_")}


def this_build() -> Build:
    return Build("this build", Path(sys.executable), _environment())


def _ask_git(folder: Path, *words: str) -> str | None:
    try:
        result = subprocess.run(["git", "-C", folder, *words], capture_output=True, text=True, check=False)
    except FileNotFoundError:
        raise Failure("--against needs git. Install it.") from None
    return None if result.returncode else result.stdout.strip()


def find_checkout(folders: list[Path]) -> Path:
    """The first checkout of anpi that one of the folders lies in."""
    for folder in folders:
        top = _ask_git(folder, "rev-parse", "--show-toplevel")
        if top and Path(top, "anpi/__main__.py").is_file():
            return Path(top)
    raise Failure("--against needs a git checkout of anpi, and there is none here. Run it from inside one.")


def find_commit(checkout: Path, commit: str) -> str:
    found = _ask_git(checkout, "rev-parse", "--verify", "--short", "--end-of-options", f"{commit}^{{commit}}")
    if not found:
        raise Failure(f"{checkout} has no commit {commit}. Check the name, or fetch it.")
    return found


def install(checkout: Path, commit: str, folder: Path) -> Build:
    """With the versions that the commit itself pinned, in an environment of its own. The checkout is only read."""
    source = folder / "source"
    archive = folder / "source.tar"
    python = folder / "venv/bin/python"
    source.mkdir(parents=True)
    # With PYTHONPATH, it would import this build's code in place of its own.
    environment = {name: value for name, value in _environment().items() if name != "PYTHONPATH"}

    def run(*command: str | Path) -> None:
        result = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        if result.returncode:
            raise Failure(f"{commit} could not be built:\n{(result.stdout + result.stderr)[-2000:]}")

    run("git", "-C", checkout, "archive", "--output", archive, commit)
    run("tar", "--extract", "--file", archive, "--directory", source)
    run(sys.executable, "-m", "venv", folder / "venv")
    run(python, "-m", "pip", "install", "--quiet", "--constraint", source / "constraints.txt", source)
    return Build(commit, python, environment)
