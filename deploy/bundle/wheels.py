"""anpi's wheel, and those that it needs at the versions of constraints.txt."""

import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from email import message_from_bytes
from email.message import Message
from hashlib import sha256
from pathlib import Path
from urllib.parse import quote

from anpi.failure import Failure
from anpi.programs import conda, fallback
from anpi.programs.places import download_cache
from deploy.bundle.component import LICENCE_FILE, ROOT, Component, text_of
from deploy.bundle.conda_packages import RUNTIME

# The bundle has its own servers, and nothing to fetch.
_LEFT_OUT = (fallback.POSTGRES_WHEEL, fallback.NATS_WHEEL, "py-rattler")
_GLIBC_OF_THE_CONDA_PACKAGES = 28


def _python() -> Path:
    """Wheels are chosen for the Python that asks, so it must be of the bundle's version."""
    (version,) = (package.version for package in conda.packages_of(RUNTIME) if package.name == "python")
    if version.startswith(f"{sys.version_info.major}.{sys.version_info.minor}."):
        return Path(sys.executable)
    return conda.install(RUNTIME) / "bin/python"


def _pip_wheel(folder: Path, *arguments: str | Path) -> None:
    command: list[str | Path] = [_python(), "-m", "pip", "wheel", "--quiet", "--wheel-dir", folder, *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise Failure(f"pip did not get the wheels. Check the network, or pip's index.\n{done.stderr[-1000:]}")


def _dependencies() -> Path:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    named = [*project["dependencies"], *project["optional-dependencies"]["failover"]]
    wanted = [requirement for requirement in named if not requirement.startswith(_LEFT_OUT)]
    constraints = ROOT / "constraints.txt"
    key = sha256(repr(wanted).encode() + constraints.read_bytes() + RUNTIME.read_bytes()).hexdigest()
    folder = download_cache() / f"wheels-{key[:12]}"
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as place:
            _pip_wheel(Path(place, "wheels"), "--constraint", constraints, *wanted)
            Path(place, "wheels").rename(folder)
    return folder


def _declared_licence(metadata: Message) -> str:
    if expression := metadata["License-Expression"]:
        return str(expression)
    short = str(metadata["License"] or "").strip()
    if short and "\n" not in short:
        return short
    classifiers = [each for each in metadata.get_all("Classifier", []) if each.startswith("License ::")]
    return ", ".join(each.rpartition(":: ")[2] for each in classifiers)


def _is_a_licence(path: str) -> bool:
    name = Path(path).name
    if path.endswith(("/", ".py", ".pyi")):
        return False
    return ".dist-info/licenses/" in path or bool(LICENCE_FILE.match(name)) or name.startswith("OFL")


def _component(wheel: Path) -> Component:
    with zipfile.ZipFile(wheel) as archive:
        (description,) = (path for path in archive.namelist() if re.fullmatch(r"[^/]+\.dist-info/METADATA", path))
        metadata = message_from_bytes(archive.read(description))
        texts = {path: text_of(archive.read(path)) for path in archive.namelist() if _is_a_licence(path)}
    name, version = re.sub(r"[-_.]+", "-", metadata["Name"]).lower(), metadata["Version"]
    return Component(
        "library",
        name,
        version,
        "PyPI",
        f"wheels/{wheel.name}",
        _declared_licence(metadata),
        texts,
        purl=f"pkg:pypi/{name}@{quote(version)}",
        sha256=conda.sha256_of(wheel),
    )


def add_wheels(bundle: Path) -> list[Component]:
    folder = shutil.copytree(_dependencies(), bundle / "wheels")
    components = [_component(wheel) for wheel in sorted(folder.iterdir())]
    _pip_wheel(folder, "--no-deps", ROOT)
    return components


def oldest_glibc(bundle: Path) -> str:
    """pip takes the newest builds that the building machine can run, so this depends on that machine."""
    minors = [_GLIBC_OF_THE_CONDA_PACKAGES]
    for wheel in (bundle / "wheels").iterdir():
        minors.append(min(map(int, re.findall(r"manylinux_2_(\d+)", wheel.name)), default=0))
    return f"2.{max(minors)}"
