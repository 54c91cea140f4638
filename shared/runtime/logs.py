"""JSON logs that hold no personal data."""

import logging
import sys
import traceback
from pathlib import Path

import structlog

log = structlog.get_logger()


def describe(error: BaseException) -> dict[str, object]:
    """The kind of an error and where it was raised. Never its message, which may quote what someone typed."""
    frames = traceback.extract_tb(error.__traceback__)
    return {
        "error": type(error).__name__,
        "sqlstate": getattr(getattr(error, "orig", error), "sqlstate", None),
        "at": ["/".join(Path(frame.filename).parts[-2:]) + f":{frame.lineno}" for frame in frames[:12]],
    }


class _LibraryLogs(logging.Handler):
    """Passes on a library's warning as its template, without the values that would be put in it."""

    def emit(self, record: logging.LogRecord) -> None:
        error = record.exc_info[1] if record.exc_info else None
        template = str(record.msg).partition("\n")[0]
        log.warning(template, logger=record.name, **(describe(error) if error else {}))


def configure_logs() -> None:
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso"),
            structlog.processors.JSONRenderer(),
        ],
        logger_factory=structlog.PrintLoggerFactory(sys.stderr),
    )
    logging.basicConfig(handlers=[_LibraryLogs()], level=logging.WARNING, force=True)
