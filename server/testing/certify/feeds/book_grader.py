"""Grades the books that a handler hands in, and the status and the volume beside them."""

from collections.abc import Iterator
from dataclasses import replace

from bumpex.server.testing.certify.feeds.books import BookLevelKey, BookSnapshot
from bumpex.server.testing.certify.feeds.scripted_day import STAGES, BookCheckpoint
from bumpex.server.testing.reports.results import CaseOutcome, CaseResult, Difference, SkipReason

MAX_DIFFERENCES = 100


def unplayed_case(group: str, case_id: str, name: str, description: str = "") -> CaseResult:
    why = "the run was stopped"
    return CaseResult(
        case_id, name, CaseOutcome.SKIPPED, group, description, why, skip_reason=SkipReason.STOPPED
    )


def graded(case: CaseResult, failure: str = "", *differences: Difference) -> CaseResult:
    """The case as passed, or as failed if there is a `failure`."""
    outcome = CaseOutcome.FAILED if failure else CaseOutcome.PASSED
    return replace(
        case, outcome=outcome, message=failure, differences=differences, skip_reason=None
    )


def not_observed(case: CaseResult, why: str) -> CaseResult:
    return replace(case, message=f"not observed: {why}", skip_reason=SkipReason.NOT_OBSERVED)


BOOK_CASES = {
    each.id: unplayed_case("book", each.id, each.name, each.description) for each in STAGES
}
STATE_CASES = {
    "halt": unplayed_case("state", "halt-status", "Show a symbol as halted"),
    "auction": unplayed_case(
        "state", "auction-state", "Show the reopening, and count the auction's shares once"
    ),
    "bust": unplayed_case("state", "bust-volume", "Take a busted trade out of the volume"),
}
"""By the stage that each follows."""


class BookGrader:
    """Takes the checkpoints in order. An error that an earlier one found does not fail a later."""

    def __init__(self) -> None:
        self._known_errors: dict[BookLevelKey, int] = {}
        self._before: tuple[BookSnapshot, BookSnapshot] | None = None
        """The expected book and the handler's, at the checkpoint before this one."""

    def agrees(self, checkpoint: BookCheckpoint, book: BookSnapshot) -> bool:
        return not any(each.outcome is CaseOutcome.FAILED for each in self.check(checkpoint, book))

    def check(self, checkpoint: BookCheckpoint, book: BookSnapshot) -> list[CaseResult]:
        stage_id, expected = checkpoint.stage.id, checkpoint.expected
        errors = book.errors_against(expected)
        new = [level for level, error in errors.items() if self._known_errors.get(level) != error]
        differences = [
            Difference(None, str(level), _shares(expected, level), _shares(book, level))
            for level in new[:MAX_DIFFERENCES]
        ]
        failure = f"The book differs at {len(new)} of its price levels" if new else ""
        result = graded(BOOK_CASES[stage_id], failure, *differences)
        if old := len(errors) - len(new):
            result = replace(result, remarks=[f"{old} more are still wrong from an earlier case"])
        return [result, *self._check_state(checkpoint, book)]

    def conclude(self, checkpoint: BookCheckpoint, book: BookSnapshot | str) -> list[CaseResult]:
        """Grades the checkpoint for good. A string says why there is no book."""
        stage_id = checkpoint.stage.id
        if isinstance(book, str):
            self._before = None
            state = [not_observed(STATE_CASES[stage_id], book)] if stage_id in STATE_CASES else []
            return [graded(BOOK_CASES[stage_id], f"No book was graded: {book}"), *state]
        results = self.check(checkpoint, book)
        self._known_errors = book.errors_against(checkpoint.expected)
        self._before = checkpoint.expected, book
        return results

    def _check_state(self, checkpoint: BookCheckpoint, book: BookSnapshot) -> Iterator[CaseResult]:
        """A handler that joined late lacks the early trades, so only a change of volume counts."""
        stage_id, expected = checkpoint.stage.id, checkpoint.expected
        if (case := STATE_CASES.get(stage_id)) is None:
            return
        symbol, differences = next(iter(expected.halted)), []
        if stage_id != "bust":
            if symbol not in book.halted:
                yield not_observed(case, f"hand in a Status for {symbol}")
                return
            differences += [
                Difference(None, f"{name} status", _status(expected, name), _status(book, name))
                for name in expected.halted
                if book.halted.get(name, False) != expected.halted[name]
            ]
        if stage_id != "halt":
            if self._before is None or symbol not in book.volumes.keys() & self._before[1].volumes:
                yield not_observed(case, f"hand in a Volume for {symbol} at every checkpoint")
                return
            right, actual = (
                f"{now.volumes[symbol] - before.volumes[symbol]:+}"
                for now, before in zip((expected, book), self._before, strict=True)
            )
            if actual != right:
                differences.append(Difference(None, f"{symbol} change of volume", right, actual))
        if stage_id == "auction" and not differences and not self._was_halted(symbol):
            yield not_observed(case, f"{symbol} was not shown as halted before it")
            return
        failure = " and ".join(str(each.name) for each in differences)
        yield graded(case, failure and f"The handler has the wrong {failure}", *differences)

    def _was_halted(self, symbol: str) -> bool:
        return self._before is not None and self._before[1].halted.get(symbol, False)


def _shares(book: BookSnapshot, level: BookLevelKey) -> str | None:
    return str(book.sizes[level]) if book.sizes[level] else None


def _status(book: BookSnapshot, symbol: str) -> str:
    return "halted" if book.halted.get(symbol) else "trading"
