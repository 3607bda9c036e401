"""The log goes to stderr: readable on a terminal, and one JSON object a line elsewhere.

A thread writes it, so that a pipe that is full or closed cannot stop the exchange.
"""

import logging
import os
import queue
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import structlog
from structlog.typing import Processor

LEVELS = ("debug", "info", "warning", "error")
MAX_QUEUED_LINES = 20_000
CLOSE_TIMEOUT_S = 2


class _StderrLogWriter:
    def __init__(self) -> None:
        self._lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        self._dropped = 0
        self._thread = threading.Thread(target=self._write_loop, name="log", daemon=True)
        self._thread.start()

    def msg(self, line: str) -> None:
        if self._lines.qsize() >= MAX_QUEUED_LINES:
            self._dropped += 1
            return
        self._lines.put(line)
        if self._dropped and self._lines.qsize() < MAX_QUEUED_LINES // 2:
            dropped, self._dropped = self._dropped, 0
            structlog.get_logger().error("log_lines_dropped", count=dropped)

    debug = info = warning = error = critical = msg

    def close(self) -> None:
        self._lines.put(None)
        self._thread.join(CLOSE_TIMEOUT_S)

    def _write_loop(self) -> None:
        # This bypasses sys.stderr, whose lock a blocked write would hold, preventing the exit.
        for line in iter(self._lines.get, None):
            data = f"{line}\n".encode(errors="backslashreplace")
            with suppress(OSError):
                while data:
                    data = data[os.write(2, data) :]


class _LibraryLogHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        details = {"library": record.name, "why": record.getMessage(), "exc_info": record.exc_info}
        structlog.get_logger().error("library_error", **details)


@contextmanager
def logging_to_stderr(level: str) -> Iterator[None]:
    rendering: list[Processor] = [
        structlog.processors.format_exc_info,
        structlog.processors.JSONRenderer(),
    ]
    if sys.stderr.isatty():
        rendering = [structlog.dev.ConsoleRenderer(sort_keys=False)]
    writer = _StderrLogWriter()
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso", utc=True),
            *rendering,
        ],
        wrapper_class=structlog.make_filtering_bound_logger(getattr(logging, level.upper())),
        logger_factory=lambda *_: writer,
    )
    logging.basicConfig(level=logging.ERROR, handlers=[_LibraryLogHandler()])
    try:
        yield
    finally:
        writer.close()


def disable_logging() -> None:
    """Silences the log for scenarios, in which a refusal is an expected result."""
    structlog.configure(wrapper_class=structlog.make_filtering_bound_logger(logging.CRITICAL))
