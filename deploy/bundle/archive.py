"""Gathers the bundle's files, lists their hashes, and packs them."""

import shutil
import tarfile
import tempfile
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

from anpi.programs.conda import sha256_of
from deploy.bundle.bill_of_materials import bill_of_materials
from deploy.bundle.component import ROOT, Component
from deploy.bundle.conda_packages import add_conda_packages
from deploy.bundle.go_programs import add_go_programs
from deploy.bundle.notices import notices
from deploy.bundle.vendored import vendored_components
from deploy.bundle.wheels import add_wheels, oldest_glibc


def _add_own_files(bundle: Path) -> None:
    for folder in ("deploy", "docs", "examples"):
        shutil.copytree(ROOT / folder, bundle / folder, ignore=shutil.ignore_patterns("__pycache__", "bundle"))
    for file in ("README.md", "deploy/bundle/install.sh"):
        shutil.copy(ROOT / file, bundle)


def _sums(bundle: Path) -> str:
    files = sorted(file for file in bundle.rglob("*") if file.is_file())
    return "".join(f"{sha256_of(file)}  {file.relative_to(bundle)}\n" for file in files)


def _describe(bundle: Path, components: list[Component]) -> str:
    """Returns the release's name. It ends in a hash of the contents, so two builds never share a folder by chance."""
    release = f"{version('anpi')}-{sha256(_sums(bundle).encode()).hexdigest()[:8]}"
    (bundle / "RELEASE").write_text(f"release={release}\noldest_glibc={oldest_glibc(bundle)}\n")
    (bundle / "sbom.cdx.json").write_text(bill_of_materials(release, components), encoding="utf-8")
    (bundle / "THIRD-PARTY-NOTICES.txt").write_text(notices(components), encoding="utf-8")
    (bundle / "SHA256SUMS").write_text(_sums(bundle), encoding="utf-8")
    return release


def _as_anyones(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid = member.gid = 0
    member.uname = member.gname = "root"
    member.mode = 0o755 if member.mode & 0o100 else 0o644
    return member


def build_archive(out: Path, with_etcd: bool) -> Path:
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=out) as place:
        bundle = Path(place, "bundle")
        _add_own_files(bundle)
        print("Fetching Python, PostgreSQL and nginx from conda-forge.", flush=True)
        components = add_conda_packages(bundle)
        print("Building the Go programs. The first time takes a few minutes.", flush=True)
        components += add_go_programs(bundle, with_etcd)
        print("Fetching the wheels.", flush=True)
        components += [*add_wheels(bundle), *vendored_components()]
        name = f"anpi-{_describe(bundle, components)}"
        draft = Path(place, f"{name}-linux-x86_64.tar")  # Nearly all of it is compressed already.
        with tarfile.open(draft, "w") as packed:
            packed.add(bundle, name, filter=_as_anyones)
        archive = draft.replace(out / draft.name)
    archive.with_name(f"{archive.name}.sha256").write_text(f"{sha256_of(archive)}  {archive.name}\n")
    return archive
