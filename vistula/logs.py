"""Logs go to standard error, one line each, with every value quoted as data."""

import sys

import structlog


def configure_logs() -> None:
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="%Y-%m-%dT%H:%M:%SZ"),
            structlog.dev.ConsoleRenderer(
                colors=sys.stderr.isatty(), pad_event_to=14, repr_native_str=True, sort_keys=False
            ),
        ],
        logger_factory=structlog.WriteLoggerFactory(sys.stderr),
    )
