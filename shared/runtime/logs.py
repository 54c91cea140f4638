"""JSON logs that hold no personal data."""

import logging
import os
import sys
import traceback
from contextvars import ContextVar
from pathlib import Path

import structlog

log = structlog.get_logger()
# The id of the current request. The facts that it makes carry it through every service.
CORRELATION_ID: ContextVar[str] = ContextVar("correlation_id", default="")
_LEVELS = {"info": logging.INFO, "warning": logging.WARNING, "error": logging.ERROR}


def describe(error: BaseException) -> dict[str, object]:
    """The kind of an error and where it was raised. Never its message, which may quote what someone typed."""
    frames = traceback.extract_tb(error.__traceback__)
    code = getattr(getattr(error, "orig", error), "sqlstate", None) or getattr(error, "err_code", None)
    return {
        "error": type(error).__name__,
        "code": code,
        "at": ["/".join(Path(frame.filename).parts[-2:]) + f":{frame.lineno}" for frame in frames[:12]],
    }


class _LibraryLogs(logging.Handler):
    """Passes on a library's warning as its template, without the values that would be put in it."""

    def emit(self, record: logging.LogRecord) -> None:
        error = record.exc_info[1] if record.exc_info else None
        template = str(record.msg).partition("\n")[0]
        log.warning(template, logger=record.name, **(describe(error) if error else {}))


def configure_logs(level: str) -> None:
    """ANPI_LOG_LEVEL overrides the level given."""
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso"),
            structlog.processors.JSONRenderer(),
        ],
        wrapper_class=structlog.make_filtering_bound_logger(
            _LEVELS.get(os.environ.get("ANPI_LOG_LEVEL", ""), _LEVELS[level])
        ),
        logger_factory=structlog.WriteLoggerFactory(sys.stderr),
        cache_logger_on_first_use=True,
    )
    logging.basicConfig(handlers=[_LibraryLogs()], level=logging.WARNING, force=True)
    logging.getLogger("opensearch").setLevel(logging.ERROR)  # Its caller says what failed.
