"""A copy of the `shared` package with one change, as a contributor would make it."""

import os
import shutil
from pathlib import Path

import shared


def environment_with(folder, file, old, new):
    """In which anpi runs on the copy."""
    source = Path(shared.__file__).parent
    shutil.copytree(source, folder / "shared", ignore=shutil.ignore_patterns("data"))
    (folder / "shared/data").symlink_to(source / "data")
    text = (folder / file).read_text()
    assert old in text
    (folder / file).write_text(text.replace(old, new, 1))
    return os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), os.environ.get("PYTHONPATH", "")])}
