"""The programs that the cluster needs and pip cannot bring."""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from anpi.failure import Failure

OPENSEARCH_VERSION = "2.19.6"
_OPENSEARCH_SHA256 = "71d6d8b1c637f3faecda0752b184b1cc526fc6eaad59ec1408c6327bb00b9293"
_OPENSEARCH_ZIP = Path(sys.prefix) / "share" / f"opensearch-{OPENSEARCH_VERSION}.zip"
_DEBIAN_PACKAGES = {
    "nginx": "nginx-light",
    "prometheus": "prometheus",
    "promtool": "prometheus",
    "etcd": "etcd-server",
    "setpriv": "util-linux",
    "java": "default-jre-headless",
    "mvn": "maven",
}


def _which(program: str) -> str | None:
    return shutil.which(program, path=os.pathsep.join([*os.get_exec_path(), "/usr/sbin"]))


def what_to_install(*programs: str) -> str:
    """Empty if they are all there."""
    missing = [program for program in programs if not _which(program)]
    packages = " ".join(dict.fromkeys(_DEBIAN_PACKAGES[program] for program in missing))
    return f"Install {', '.join(missing)}. On Debian or Ubuntu: apt-get install {packages}" if missing else ""


def for_opensearch() -> list[str]:
    return ["java"] if _OPENSEARCH_ZIP.exists() else ["java", "mvn"]


def path_of(program: str) -> str:
    if path := _which(program):
        return path
    raise Failure(what_to_install(program))


def opensearch_zip() -> Path:
    """The server without plugins. Maven fetches it once, through whatever mirror it is set to use."""
    if not _OPENSEARCH_ZIP.exists():
        print(f"Fetching OpenSearch {OPENSEARCH_VERSION} with Maven.", flush=True)
        _OPENSEARCH_ZIP.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=_OPENSEARCH_ZIP.parent) as place:
            artifact = f"org.opensearch.distribution.integ-test-zip:opensearch:{OPENSEARCH_VERSION}:zip"
            command = [
                path_of("mvn"),
                "-q",
                "-B",
                "dependency:copy",
                f"-Dartifact={artifact}",
                f"-DoutputDirectory={place}",
            ]
            fetch = subprocess.run(command, cwd=place, capture_output=True, text=True)
            fetched = Path(place) / _OPENSEARCH_ZIP.name
            if fetch.returncode or hashlib.sha256(fetched.read_bytes()).hexdigest() != _OPENSEARCH_SHA256:
                raise Failure(
                    f"Maven did not fetch the expected {artifact}. Put it at {_OPENSEARCH_ZIP}, "
                    f"or name a running server with ANPI_OPENSEARCH_URL.\n{fetch.stdout[:1000]}"
                )
            fetched.replace(_OPENSEARCH_ZIP)
    return _OPENSEARCH_ZIP
