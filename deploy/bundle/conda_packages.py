"""Python, PostgreSQL and nginx as conda-forge published them, and the micromamba that unpacks them."""

import shutil
import tarfile
import tempfile
import zipfile
from pathlib import Path

import zstandard

from anpi.programs import conda
from deploy.bundle.component import LOCKS, Component, text_of

RUNTIME = LOCKS / "runtime.json"
_LICENCES = "info/licenses/"


def _texts_in(members: tarfile.TarFile) -> dict[str, str]:
    texts = {}
    for member in members:
        if member.name.startswith(_LICENCES) and member.isfile() and (file := members.extractfile(member)):
            texts[member.name.removeprefix(_LICENCES)] = text_of(file.read())
    return texts


def _licence_texts(archive: Path) -> dict[str, str]:
    if archive.suffix != ".conda":
        with tarfile.open(archive, "r|bz2") as members:
            return _texts_in(members)
    with (
        zipfile.ZipFile(archive) as outer,
        zstandard.ZstdDecompressor().stream_reader(outer.open(f"info-{archive.stem}.tar.zst")) as info,
        tarfile.open(fileobj=info, mode="r|") as members,
    ):
        return _texts_in(members)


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
    with tempfile.TemporaryDirectory() as unpacked:
        conda.extract(archive, Path(unpacked))
        shutil.copy(Path(unpacked, "bin/micromamba"), bundle / "conda")
    return [*components, _component(package, archive, "conda/micromamba")]
