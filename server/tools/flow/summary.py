"""The outcome of a replay, and how it is printed."""

from typing import NamedTuple

from bumpex.engine.prices import parse_price
from bumpex.server.tools.flow.recorded_book import SkippedEvent


class FlowSummary(NamedTuple):
    symbol: str
    events: int
    """How many events were read, the skipped ones included."""
    seconds: float
    added: int
    reduced: int
    cancelled: int
    executions: int
    """The recorded executions that follow price-time priority. Each was sent as an IOC."""
    picked: int
    """How many of those IOCs traded with the recorded order, at its size and price."""
    first_miss_line: int | None
    out_of_priority: int
    first_out_of_priority_line: int | None
    skipped: dict[str, int]
    halts: int
    refused: int
    first_refusal: str
    left_open: int
    file_events: int
    depth: int | None
    removed: int
    """The orders that the file implies are gone. Their cancels are among `cancelled`."""
    inconsistent: int
    first_inconsistent_line: int | None
    unrecorded_fills: int
    unsolicited_cancels: int
    price_shift: str

    @property
    def is_as_recorded(self) -> bool:
        """Whether the exchange did what the file records with every request that was sent."""
        return self.picked == self.executions and not (
            self.refused or self.unrecorded_fills or self.unsolicited_cancels or self.inconsistent
        )


def format_summary(summary: FlowSummary) -> str:
    replayed = summary.events - sum(summary.skipped.values())
    heading = (
        f"Replayed {replayed:,} of the file's {summary.file_events:,} events as {summary.symbol}"
        f" in {summary.seconds:.1f} s"
    )
    return "\n  ".join([heading, *_describe_requests(summary), *_describe_outcome(summary)])


def _describe_requests(summary: FlowSummary) -> list[str]:
    lines = [
        f"The file's depth is {summary.depth:,} price level{'s' * (summary.depth > 1)}, by its name"
        if summary.depth
        else "The file's depth is not known, since its name does not end in _message_LEVELS",
        f"Sent {summary.added:,} orders, {summary.reduced:,} replaces,"
        f" {summary.cancelled:,} cancels and {summary.executions:,} IOCs;"
        f" {summary.left_open:,} orders were open at the end",
    ]
    if summary.removed:
        lines.append(
            f"{summary.removed:,} of the cancels removed orders that the file implies are gone,"
            " though no row deletes them"
        )
    if parse_price(summary.price_shift):
        lines.append(f"Every price was moved by {summary.price_shift}")
    for why, count in summary.skipped.items():
        lines.append(f"Skipped {count:,} that {SkippedEvent[why.upper()].value}")
    if summary.events < summary.file_events:
        lines.append(f"Stopped before the last {summary.file_events - summary.events:,} events")
    if summary.inconsistent:
        lines.append(
            f"{summary.inconsistent:,} events have another side or price than the order that they"
            f" name, or more shares (the first on line {summary.first_inconsistent_line:,});"
            " the order's own were used"
        )
    return lines


def _describe_outcome(summary: FlowSummary) -> list[str]:
    lines = [
        f"The exchange picked the recorded order in {summary.picked:,} of {summary.executions:,}"
        " executions that follow price-time priority"
        if summary.executions
        else "No execution was replayed, so the exchange's priority was not checked"
    ]
    if summary.first_miss_line:
        lines.append(f"The first that differed is on line {summary.first_miss_line:,}")
    if summary.out_of_priority:
        lines.append(
            f"{summary.out_of_priority:,} recorded executions do not follow price-time priority"
            f" (the first on line {summary.first_out_of_priority_line:,});"
            " their shares were cancelled instead"
        )
    if summary.unrecorded_fills:
        lines.append(f"{summary.unrecorded_fills:,} fills came that the file does not record")
    if summary.unsolicited_cancels:
        lines.append(
            f"The exchange cancelled or reduced {summary.unsolicited_cancels:,} orders unasked"
        )
    if summary.refused:
        lines.append(
            f"{summary.refused:,} requests were refused, the first with {summary.first_refusal!a}"
        )
    return lines
