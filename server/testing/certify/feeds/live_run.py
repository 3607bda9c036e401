"""Plays the scripted day on live multicast, and waits at each checkpoint for the handler's book."""

import asyncio
import signal
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from bumpex.config.settings import Settings
from bumpex.server.control.feed_certification import (
    SendRequestServerHeartbeat,
    add_request_listener,
    request_connection_count,
)
from bumpex.server.runtime.live_exchange import LiveExchange
from bumpex.server.testing.certify import terminal
from bumpex.server.testing.certify.feeds.book_grader import graded, not_observed
from bumpex.server.testing.certify.feeds.book_source import BookSource
from bumpex.server.testing.certify.feeds.progress import FeedProgress
from bumpex.server.testing.certify.feeds.request_grader import HEARTBEAT_CASE, RequestGrader
from bumpex.server.testing.certify.feeds.routes import FeedCertificationRoutes
from bumpex.server.testing.certify.feeds.scripted_day import STAGES, BookCheckpoint, ScriptedDay
from bumpex.server.testing.reports.results import RunResults
from bumpex.server.web.lifecycle import RunningServer, running_server

POLL_S = 0.05
ACTIVITY_INTERVAL_S = 1
MAX_HEARTBEAT_WAIT_S = 30


class LiveFeedRun:
    def __init__(
        self, settings: Settings, progress: FeedProgress, books: BookSource, timeout_s: float
    ) -> None:
        self._settings, self._progress = settings, progress
        self._books, self._timeout_s = books, timeout_s
        self._requests = RequestGrader()

    async def run(
        self,
        token: str | None,
        on_started: Callable[[RunningServer], None],
        on_ended: Callable[[RunResults], None],
        linger_s: float,
    ) -> None:
        """`on_started` is called once the first book is built, so the handler joins late."""
        progress = self._progress
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            asyncio.get_running_loop().add_signal_handler(number, progress.stop)
        routes = FeedCertificationRoutes(progress, self._books)
        with TemporaryDirectory(prefix="bumpex-certify-") as folder:
            # A failover restarts the exchange from its journal, so the run needs a data directory.
            settings = self._settings.model_copy(update={"data_dir": Path(folder)})
            async with running_server(settings, token, routes.add_to) as server:
                server.live.failure.add_done_callback(lambda _: progress.stop())
                await self._play(server, on_started)
                progress.finish(self._requests.results(is_finished=not progress.is_stopped))
                on_ended(progress.report())
                deadline = time.monotonic() + linger_s
                while not progress.is_stopped and time.monotonic() < deadline:
                    await asyncio.sleep(POLL_S)

    async def _play(
        self, server: RunningServer, on_started: Callable[[RunningServer], None]
    ) -> None:
        live = server.live
        add_request_listener(live.exchange, self._requests.on_request)
        day = ScriptedDay(live, self._settings)
        for stage in STAGES:
            if stage.id == "failover":  # It closes the request server's connections.
                await self._check_heartbeat(live)
            if self._progress.is_stopped:
                return
            checkpoint = await day.play(stage)
            if stage is STAGES[0]:
                on_started(server)
            await self._await_book(day, checkpoint)
            self._requests.end_stage(checkpoint)

    async def _await_book(self, day: ScriptedDay, checkpoint: BookCheckpoint) -> None:
        progress, books = self._progress, self._books
        books.start_checkpoint()
        progress.begin(checkpoint)
        start = activity = time.monotonic()
        while not progress.is_stopped:
            # The clock is read first, so that a stall cannot cost the handler its last chance.
            is_over = time.monotonic() >= start + self._timeout_s or books.is_final
            book = books.latest()
            if is_over or (not isinstance(book, str) and progress.grader.agrees(checkpoint, book)):
                progress.conclude(book, time.monotonic() - start)
                if isinstance(book, str) and checkpoint.stage is STAGES[0]:
                    progress.stop()  # No handler is there, so every other wait would be in vain.
                return
            if checkpoint.stage is STAGES[0] and time.monotonic() >= activity:
                activity = time.monotonic() + ACTIVITY_INTERVAL_S
                await day.show_activity()
            await asyncio.sleep(POLL_S)

    async def _check_heartbeat(self, live: LiveExchange) -> None:
        if self._progress.is_stopped:
            return
        if not request_connection_count(live.exchange):
            why = "the handler keeps no connection to the request server"
            self._progress.record([not_observed(HEARTBEAT_CASE, why)])
            return
        terminal.echo("\nThe request server sends a heartbeat.", bold=True)
        before = self._requests.heartbeat_responses
        await live.perform(SendRequestServerHeartbeat())
        # The server closes a connection that does not answer in time.
        deadline = time.monotonic() + MAX_HEARTBEAT_WAIT_S
        while request_connection_count(live.exchange) and time.monotonic() < deadline:
            if self._requests.heartbeat_responses > before or self._progress.is_stopped:
                break
            await asyncio.sleep(POLL_S)
        if not self._progress.is_stopped:
            has_answered = self._requests.heartbeat_responses > before
            failure = "" if has_answered else "No Heartbeat Response (type 12) came in time"
            self._progress.record([graded(HEARTBEAT_CASE, failure)])
