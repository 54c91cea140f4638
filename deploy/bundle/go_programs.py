"""NATS and etcd, built from their makers' Go modules."""

import shutil
from pathlib import Path
from urllib.parse import quote

from anpi.programs import go, nats
from anpi.programs.conda import sha256_of
from deploy.bundle.component import LICENCE_FILE, LOCKS, Component, text_of

_ETCD = LOCKS / "etcd"
_ETCD_PACKAGES = {"etcd": "go.etcd.io/etcd/server/v3", "etcdctl": "go.etcd.io/etcd/etcdctl/v3"}


def _licence_texts(folder: str) -> dict[str, str]:
    files = [file for file in sorted(Path(folder).iterdir()) if file.is_file() and LICENCE_FILE.match(file.name)]
    return {file.name: text_of(file.read_bytes()) for file in files}


def _components_of(program: Path, lock: Path) -> list[Component]:
    """The modules that the program itself says were linked into it."""
    place = f"programs/{program.name}"
    heading, *lines = go.run_go(lock, "version", "-m", program).splitlines()
    modules = [line.split() for line in lines if line.split()[0] in ("mod", "dep")]
    paths = [module[1] for module in modules]
    go.run_go(lock, "mod", "download", *paths)  # The module cache may have been emptied since the build.
    folders = go.run_go(lock, "list", "-m", "-f", "{{.Dir}}", *paths).splitlines()
    components = []
    for (role, path, version, go_sum), folder in zip(modules, folders, strict=True):
        purl = f"pkg:golang/{path}@{quote(version)}"
        module = Component("library", path, version, "Go module", place, "", _licence_texts(folder), purl, "", go_sum)
        components.append(module._replace(kind="application", sha256=sha256_of(program)) if role == "mod" else module)
    release = heading.split()[-1].removeprefix("go")
    texts = _licence_texts(go.run_go(lock, "env", "GOROOT").strip())
    purl = f"pkg:golang/stdlib@{quote(release)}"
    return [*components, Component("library", "Go standard library", release, "Go", place, "BSD-3-Clause", texts, purl)]


def add_go_programs(bundle: Path, with_etcd: bool) -> list[Component]:
    programs = {nats.fetch_nats(): nats.LOCK}
    if with_etcd:
        programs |= {go.build(_ETCD, package, name): _ETCD for name, package in _ETCD_PACKAGES.items()}
    (bundle / "programs").mkdir()
    components = []
    for program, lock in programs.items():
        shutil.copy(program, bundle / "programs")
        components += _components_of(program, lock)
    return components
