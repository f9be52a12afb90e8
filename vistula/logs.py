"""Logs go to standard error, one line each, with every value quoted as data."""

import sys
from typing import TextIO

import structlog


def configure_logs(file: TextIO | None = None) -> None:
    file = file or sys.stderr
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="%Y-%m-%dT%H:%M:%SZ"),
            structlog.dev.ConsoleRenderer(
                colors=file.isatty(), pad_event_to=14, repr_native_str=True, sort_keys=False
            ),
        ],
        logger_factory=structlog.WriteLoggerFactory(file),
    )
