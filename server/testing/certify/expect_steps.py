"""The `expect` steps, which check the reports and the book that the client's requests produce."""

from typing import Any

from bumpex.config.field_types import NS_PER_S
from bumpex.server.control.operation import require_market
from bumpex.server.control.views import auction_view, book_view, symbol_view
from bumpex.server.testing.certify.attempt import CaseAttempt
from bumpex.server.testing.certify.blotter import CaseBlotter
from bumpex.server.testing.certify.transcript_line import CaseFailure, TranscriptLine, report_status
from bumpex.server.testing.reports.results import Difference, tag_difference
from bumpex.server.testing.scenarios.comparison import mismatched_keys
from bumpex.server.testing.scenarios.expectations import ExpectMarket, ExpectReport
from bumpex.server.testing.scenarios.received_message import (
    REPORT_TAGS,
    format_mapping,
    report_values,
    resolve_status,
)

_TAG_BY_KEY = REPORT_TAGS | {"status": 150, "reason": 58, "routed_to": 58}


async def expect_report(attempt: CaseAttempt, blotter: CaseBlotter, step: ExpectReport) -> None:
    def unconsumed() -> list[TranscriptLine]:
        return [line for line in blotter.reports(step.id) if line not in blotter.consumed_reports]

    def match() -> TranscriptLine | None:
        return next((line for line in unconsumed() if not _report_differences(step, line)), None)

    line = await attempt.wait_until(match, step.within / NS_PER_S)
    subject = f"Order {step.id}" if step.id else "The client"
    if step.nothing:
        if line is not None:
            raise CaseFailure(f"{subject} drew a report that the case rules out", (), line)
    elif line is not None:
        blotter.consumed_reports.update(
            [e for e in unconsumed() if e is line or (step.id and e.seq_num < line.seq_num)]
        )
    else:
        nearest = min(
            reversed(unconsumed()), key=lambda e: len(_report_differences(step, e)), default=None
        )
        differences = (
            _report_differences(step, nearest) if nearest else [tag_difference(35, "8", None)]
        )
        raise CaseFailure(
            f"{subject} drew no report with {format_mapping(step.expected_values())}",
            differences,
            nearest,
        )


def expect_market(attempt: CaseAttempt, step: ExpectMarket) -> None:
    exchange = attempt.venue.live.exchange
    market = require_market(exchange, step.symbol or attempt.case.symbol)
    views = {
        "book": book_view(market),
        "state": symbol_view(market),
        "auction": auction_view(exchange, market),
    }
    expected, actual = (
        step.expected_values(),
        {name: view.model_dump() for name, view in views.items()},
    )
    differences = [
        Difference(None, name, format_mapping(expected[name]), format_mapping(actual[name]))
        for name in mismatched_keys(expected, actual)
    ]
    if differences:
        raise CaseFailure(f"{market.symbol} does not stand as the case expects", differences)


def check_accepted(attempt: CaseAttempt, blotter: CaseBlotter) -> None:
    """Fails the case at once if a request was rejected, unless the case expects the reject."""
    for name in blotter.orders:
        for line in blotter.reports(name, delivered=False):
            status = report_status(line)
            if status in ("rejected", "cancel_rejected") and not attempt.case.expects_status(
                status, name
            ):
                tag, expected = (150, "0") if status == "rejected" else (35, "8")
                why = line.message.get(58, "no reason given")
                wrong = tag_difference(tag, expected, line.message.get(tag))
                raise CaseFailure(
                    f"The exchange turned down a request for {name}: {why}", [wrong], line
                )


def _report_differences(step: ExpectReport, line: TranscriptLine) -> list[Difference]:
    expected: dict[Any, Any] = step.expected_values()
    expected |= expected.pop("tags", {})
    actual: dict[Any, Any] = {**report_values(line.message)} | dict(line.message.items())
    actual["status"] = resolve_status(step.status, line.message, actual["status"])
    return [
        tag_difference(
            _TAG_BY_KEY.get(key, key), _optional_str(expected[key]), _optional_str(actual.get(key))
        )
        for key in mismatched_keys(expected, actual)
    ]


def _optional_str(value: object) -> str | None:
    return None if value is None else str(value)
