"""Copies third-party browser files from their npm packages, with their licences, so that running needs no npm."""

import subprocess
import tarfile
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
SHARED, INTAKE = "shared/web/static/vendor", "services/intake/static/vendor"
ASSETS = {
    "@digital-go-jp/design-tokens@1.1.9": ("dist/tokens-simple.css", f"{SHARED}/design-tokens.css"),
    "tweetnacl@1.0.3": ("nacl-fast.min.js", f"{INTAKE}/tweetnacl.min.js"),
    "uqr@0.1.3": ("dist/index.mjs", f"{INTAKE}/uqr.js"),
    "dialog-polyfill@0.5.6": ("dist/dialog-polyfill.esm.js", f"{INTAKE}/dialog-polyfill.js"),
    "jsqr@1.4.0": ("dist/jsQR.js", f"{INTAKE}/jsqr.js"),
}


def copy(package: str, source: str, target: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["npm", "pack", "--silent", package], cwd=folder, check=True)
        with tarfile.open(next(Path(folder).iterdir())) as archive:
            for name, to in ((source, target), ("LICENSE", target.with_name(f"{target.name.split('.')[0]}.LICENSE"))):
                member = archive.extractfile(f"package/{name}")
                assert member
                to.write_bytes(member.read())


if __name__ == "__main__":
    for package, (source, target) in ASSETS.items():
        copy(package, source, ROOT / target)
