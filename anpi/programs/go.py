"""Programs built from their makers' Go modules. A lock is a folder with go.mod and go.sum."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from anpi.failure import Failure
from anpi.programs import conda
from anpi.programs.places import LOCKS, fetched_folder
from anpi.programs.program import version_of

# Whatever the user's own Go settings are, go.sum is enforced and the program needs no C library.
_SETTINGS = {"GOFLAGS": "-mod=readonly -buildvcs=false", "GOTOOLCHAIN": "local", "GOWORK": "off", "CGO_ENABLED": "0"}


def _toolchain(lock: Path) -> Path:
    """The system's Go if it is new enough, else conda-forge's."""
    (required,) = re.findall(r"^go (\S+)$", (lock / "go.mod").read_text(), re.MULTILINE)
    found = shutil.which("go")
    if found and (version_of(Path(found), "version") or ()) >= tuple(map(int, required.split("."))):
        return Path(found)
    return conda.install(LOCKS / "go.json") / "bin/go"


def run_go(lock: Path, *arguments: str | Path) -> str:
    environment = {name: value for name, value in os.environ.items() if name != "GOROOT"} | _SETTINGS
    done = subprocess.run([_toolchain(lock), *arguments], cwd=lock, env=environment, capture_output=True, text=True)
    if done.returncode:
        errors = [line for line in done.stderr.splitlines() if not line.startswith("go: downloading")]
        raise Failure(
            f"Go did not build {lock.name}. Check the network, or name a mirror in GOPROXY.\n" + "\n".join(errors[:5])
        )
    return done.stdout


def built(lock: Path, name: str) -> Path:
    return fetched_folder(lock) / name


def build(lock: Path, package: str, name: str) -> Path:
    """Go refuses a module whose hash is not the one in go.sum."""
    program = built(lock, name)
    if not program.exists():
        program.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=program.parent) as place:
            draft = Path(place, name)
            run_go(lock, "build", "-trimpath", "-ldflags=-s -w", "-o", draft, package)
            draft.replace(program)
    return program
