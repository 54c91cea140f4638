"""conda-forge's packages, exactly as a lock file names them. No solver runs, and no package's script."""

import asyncio
import fcntl
import hashlib
import os
import platform
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import msgspec

from anpi.failure import Failure
from anpi.programs.places import download_cache, fetched_folder

_COMPLETE = "complete"


class Package(msgspec.Struct, frozen=True):
    name: str
    version: str
    build: str
    subdir: str
    file: str
    sha256: str
    licence: str


def packages_of(lock: Path) -> list[Package]:
    return msgspec.json.decode(lock.read_bytes(), type=list[Package])


def sha256_of(file: Path) -> str:
    with file.open("rb") as opened:
        return hashlib.file_digest(opened, "sha256").hexdigest()


def _copy_from_the_channel(package: Package, target: Path) -> None:
    import httpx
    from rattler import Channel

    channel = os.environ.get("ANPI_CONDA_CHANNEL") or "conda-forge"
    if Path(channel).is_absolute():
        try:
            shutil.copyfile(Path(channel, package.subdir, package.file), target)
        except OSError as error:
            raise Failure(f"ANPI_CONDA_CHANNEL: cannot copy {error.filename} ({error.strerror}).") from None
        return
    url = f"{Channel(channel).base_url.rstrip('/')}/{package.subdir}/{package.file}"
    try:
        timeout = httpx.Timeout(60, connect=5)
        with httpx.stream("GET", url, follow_redirects=True, timeout=timeout) as answer, target.open("wb") as file:
            file.writelines(answer.raise_for_status().iter_bytes())
    except httpx.HTTPError as error:  # Its message has the URL, which may have a mirror's password.
        cause = error.response.status_code if isinstance(error, httpx.HTTPStatusError) else type(error).__name__
        raise Failure(
            f"{package.file} could not be downloaded ({cause}). "
            "Check the network, or name a mirror of conda-forge in ANPI_CONDA_CHANNEL."
        ) from None


def _verified_archive(package: Package) -> Path:
    archive = download_cache() / "conda" / package.file
    if archive.exists() and sha256_of(archive) == package.sha256:
        return archive
    archive.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=archive.parent) as place:
        draft = Path(place, package.file)
        _copy_from_the_channel(package, draft)
        if sha256_of(draft) != package.sha256:
            raise Failure(
                f"{package.file} does not have its pinned SHA-256, and was thrown away. "
                "Check the proxy, or the mirror in ANPI_CONDA_CHANNEL."
            )
        return draft.replace(archive)


def download(lock: Path) -> dict[Package, Path]:
    """Each package's archive, checked against its hash even when it was downloaded before."""
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        raise Failure("conda-forge's packages are pinned only for Linux on x86-64. Install the system's own packages.")
    packages = packages_of(lock)
    with ThreadPoolExecutor(4) as pool:
        return dict(zip(packages, pool.map(_verified_archive, packages), strict=True))


def _link(archives: dict[Package, Path], prefix: Path) -> None:
    import rattler

    records = []
    for package, archive in archives.items():
        build, digest = rattler.BuildString(package.build), bytes.fromhex(package.sha256)
        record = rattler.PackageRecord(package.name, package.version, build, 0, package.subdir, sha256=digest)
        records.append(rattler.RepoDataRecord(record, package.file, archive.as_uri(), archive.parent.as_uri()))
    with tempfile.TemporaryDirectory(dir=prefix.parent) as unpacked:
        asyncio.run(rattler.install(records, prefix, Path(unpacked), execute_link_scripts=False, show_progress=False))


def installed(lock: Path) -> Path | None:
    prefix = fetched_folder(lock)
    return prefix if os.access(prefix / _COMPLETE, os.F_OK) else None


def install(lock: Path) -> Path:
    """The packages hold their folder's path, so they are installed in place, and the folder is marked last."""
    prefix = fetched_folder(lock)
    if installed(lock):
        return prefix
    archives = download(lock)
    prefix.parent.mkdir(parents=True, exist_ok=True)
    with (prefix.parent / "install.lock").open("a") as turn:
        fcntl.flock(turn, fcntl.LOCK_EX)
        if not installed(lock):
            shutil.rmtree(prefix, ignore_errors=True)
            _link(archives, prefix)
            (prefix / _COMPLETE).touch()
    return prefix
