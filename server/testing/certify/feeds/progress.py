"""The state of a feed handler's certification: its cases, which it shows as they end."""

from collections.abc import Iterable
from dataclasses import replace

from bumpex.config.settings import Settings
from bumpex.server.testing.certify import terminal
from bumpex.server.testing.certify.feeds.book_grader import BOOK_CASES, STATE_CASES, BookGrader
from bumpex.server.testing.certify.feeds.books import BookSnapshot
from bumpex.server.testing.certify.feeds.request_grader import REQUEST_CASES
from bumpex.server.testing.certify.feeds.scripted_day import STAGES, BookCheckpoint
from bumpex.server.testing.certify.report import checklist_report
from bumpex.server.testing.reports.results import CaseResult, RunResults

FEED_CHECKLIST = (*BOOK_CASES.values(), *STATE_CASES.values(), *REQUEST_CASES)


class FeedProgress:
    def __init__(self, settings: Settings, source: str, requires_coverage: bool) -> None:
        self.grader = BookGrader()
        self.checkpoint: BookCheckpoint | None = None
        """The one that waits for a book."""
        self.is_stopped = self.is_finished = False
        self._cases = {each.id: each for each in FEED_CHECKLIST}
        self._requires_coverage = requires_coverage
        symbols = ", ".join(each.symbol for each in settings.symbols)
        self._facts = {"Feed": f"XDP, {source}", "Symbols": symbols, "Seed": str(settings.seed)}

    def begin(self, checkpoint: BookCheckpoint) -> None:
        self.checkpoint, stage = checkpoint, checkpoint.stage
        position = f"{STAGES.index(stage) + 1}/{len(STAGES)}"
        terminal.echo(f"\n[{position}] {stage.id}: {stage.name}", bold=True)
        terminal.echo(f"  {stage.description}")
        terminal.echo(f"  > Hand in the book as of SeqNum {checkpoint.last_seq}.")

    def conclude(self, book: BookSnapshot | str, seconds: float = 0) -> None:
        assert self.checkpoint is not None
        first, *rest = self.grader.conclude(self.checkpoint, book)
        self.checkpoint = None
        self.record([replace(first, seconds=seconds), *rest])

    def record(self, results: Iterable[CaseResult]) -> None:
        for each in results:
            self._cases[each.id] = each
            terminal.show_result(each, with_id=each.group != "book")

    def stop(self) -> None:
        self.is_stopped = True

    def finish(self, results: Iterable[CaseResult]) -> None:
        terminal.echo("")
        self.record(results)
        self.checkpoint, self.is_finished = None, True

    def report(self) -> RunResults:
        cases = list(self._cases.values())
        return checklist_report("a feed handler", cases, self._facts, self._requires_coverage)
