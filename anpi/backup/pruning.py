"""Which of the schedule's files may go. Pure functions."""

import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

from services.registry.backups.files import BackupFile


def name_for(mark: str, moment: datetime) -> str:
    return f"anpi-{mark}-{moment.astimezone(UTC):%Y%m%dT%H%M%S}Z.backup"


def own_files(known: list[BackupFile], folder: Path, mark: str) -> list[BackupFile]:
    """Those in the folder that this installation's schedule wrote, the newest first."""
    pattern = re.compile(rf"anpi-{mark}-\d{{8}}T\d{{6}}Z\.backup")
    own = [file for file in known if Path(file.path).parent == folder and pattern.fullmatch(file.name)]
    return sorted((file for file in own if not file.is_missing), key=lambda file: file.taken_at, reverse=True)


def to_prune(own: list[BackupFile], just_tried: BackupFile, keep: timedelta) -> list[BackupFile]:
    """Age is counted from a backup that has just been tried, so that one always stays."""
    return [file for file in own if file.taken_at < just_tried.taken_at - keep]
