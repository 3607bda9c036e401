"""The /api/certification/feeds routes, by which a handler follows a run and hands in its book."""

from typing import Literal

from fastapi import FastAPI, Request
from pydantic import BaseModel

from bumpex.config.text_files import InputFileError, detect_encoding
from bumpex.server.control.operation import OperationRefused
from bumpex.server.testing.certify.feeds.book_source import BookSource
from bumpex.server.testing.certify.feeds.books import parse_book
from bumpex.server.testing.certify.feeds.progress import FeedProgress
from bumpex.server.testing.reports.results import Difference, Verdict

ROUTE_PREFIX = "/api/certification/feeds"


class CheckpointState(BaseModel):
    id: str
    name: str
    last_seq: int


class FeedRunState(BaseModel):
    version: int = 1
    state: Literal["running", "finished"]
    verdict: Verdict | None
    headline: str
    checkpoint: CheckpointState | None


class BookAnswer(BaseModel):
    checkpoint: str
    agrees: bool
    differences: list[Difference]


class FeedCertificationRoutes:
    def __init__(self, progress: FeedProgress, books: BookSource) -> None:
        self._progress, self._books = progress, books

    def add_to(self, app: FastAPI) -> None:
        app.get(ROUTE_PREFIX)(self.state)
        app.post(f"{ROUTE_PREFIX}/book")(self.book)
        app.post(f"{ROUTE_PREFIX}/quit")(self.quit)

    async def state(self) -> FeedRunState:
        """The progress of a feed certification, and the book that it is waiting for."""
        progress, report = self._progress, self._progress.report()
        waiting = None
        if checkpoint := progress.checkpoint:
            stage = checkpoint.stage
            waiting = CheckpointState(id=stage.id, name=stage.name, last_seq=checkpoint.last_seq)
        return FeedRunState(
            state="finished" if progress.is_finished else "running",
            verdict=report.verdict if progress.is_finished else None,
            headline=report.headline,
            checkpoint=waiting,
        )

    async def book(
        self, request: Request, checkpoint: str | None = None, final: bool = False
    ) -> BookAnswer:
        """Takes the book as JSON or CSV. With `final`, one that differs fails at once."""
        body = await request.body()
        waiting = self._progress.checkpoint
        if waiting is None or checkpoint not in (None, waiting.stage.id):
            raise OperationRefused("checkpoint", "it is not waiting for a book", 409)
        try:
            text = body.decode(detect_encoding(body), "replace").lstrip("\ufeff")
            book = parse_book("the book", text)
        except InputFileError as error:
            raise OperationRefused("body", str(error)) from None
        results = self._progress.grader.check(waiting, book)
        differences = [each for result in results for each in result.differences]
        if not self._books.is_final:
            self._books.posted, self._books.is_final = book, final or not differences
        return BookAnswer(
            checkpoint=waiting.stage.id, agrees=not differences, differences=differences
        )

    async def quit(self) -> dict[str, bool]:
        """Ends the run, and writes the report."""
        self._progress.stop()
        return {"ok": True}
