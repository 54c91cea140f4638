"""Python, PostgreSQL and nginx as conda-forge published them, and the micromamba that unpacks them."""

import shutil
import tarfile
import zipfile
from contextlib import ExitStack
from pathlib import Path
from typing import Literal

import zstandard

from anpi.programs import conda
from deploy.bundle.component import LOCKS, Component, text_of

RUNTIME = LOCKS / "runtime.json"
_LICENCES = "info/licenses/"


def _files_in(archive: Path, part: Literal["info", "pkg"], start: str | tuple[str, ...]) -> dict[str, bytes]:
    """Those whose path begins with `start`. The older format has both parts in one tar."""
    with ExitStack() as stack:
        if archive.suffix == ".conda":
            packed = stack.enter_context(zipfile.ZipFile(archive)).open(f"{part}-{archive.stem}.tar.zst")
            stream = stack.enter_context(zstandard.ZstdDecompressor().stream_reader(packed))
            members = stack.enter_context(tarfile.open(fileobj=stream, mode="r|"))
        else:
            members = stack.enter_context(tarfile.open(archive, "r:bz2"))
        wanted = (member for member in members if member.name.startswith(start) and member.isfile())
        return {member.name: file.read() for member in wanted if (file := members.extractfile(member))}


def _licence_texts(archive: Path) -> dict[str, str]:
    """Some packages, such as GCC's libraries, have them only among the files that they install."""
    files = _files_in(archive, "info", _LICENCES) or _files_in(archive, "pkg", (_LICENCES, "share/licenses/"))
    return {path.removeprefix(_LICENCES): text_of(contents) for path, contents in files.items()}


def _component(package: conda.Package, archive: Path, place: str) -> Component:
    purl = f"pkg:conda/{package.name}@{package.version}?build={package.build}&channel=conda-forge"
    return Component(
        "library",
        package.name,
        package.version,
        "conda-forge",
        place,
        package.licence,
        _licence_texts(archive),
        purl=f"{purl}&subdir={package.subdir}",
        sha256=package.sha256,
    )


def add_conda_packages(bundle: Path) -> list[Component]:
    (bundle / "conda").mkdir()
    components = []
    for package, archive in conda.download(RUNTIME).items():
        shutil.copyfile(archive, bundle / "conda" / package.file)
        components.append(_component(package, archive, f"conda/{package.file}"))
    ((package, archive),) = conda.download(LOCKS / "installer.json").items()
    installer = bundle / "conda/micromamba"
    installer.write_bytes(_files_in(archive, "pkg", "bin/")["bin/micromamba"])
    installer.chmod(0o755)
    return [*components, _component(package, archive, "conda/micromamba")]
