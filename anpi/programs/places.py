"""Where programs are kept."""

import os
import sys
from hashlib import sha256
from pathlib import Path

LOCKS = Path(__file__).parent / "locks"
# The bundle's install.sh writes it into the environment that holds Python and the servers.
_BUNDLE_MARK = "anpi-bundle"


def bundled_programs() -> Path | None:
    """The bundle's `bin` folder, if anpi was installed from a bundle."""
    prefix = Path(sys.prefix)
    return prefix / "bin" if (prefix / _BUNDLE_MARK).exists() else None


def fetched_folder(lock: Path) -> Path:
    """Named for the lock's contents, so that what an earlier lock fetched is never taken for it."""
    files = sorted(lock.iterdir()) if lock.is_dir() else [lock]
    digest = sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
    home = Path(os.environ.get("ANPI_PROGRAMS_FOLDER") or Path(sys.prefix) / "share/anpi")
    return home.absolute() / f"{lock.stem}-{digest[:12]}"


def download_cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute() / "anpi"
