"""Turns each of one order's events into the steps of its audit trail."""

from typing import NamedTuple

from bumpex.config.field_types import NS_PER_US
from bumpex.engine.audit_notes import (
    AcceptNote,
    CancelNote,
    DisplayNote,
    FillNote,
    PriceNote,
    ReplenishNote,
    TextNote,
)
from bumpex.engine.prices import format_price
from bumpex.engine.reasons import Reason
from bumpex.server.audit import event_text, pricing_text
from bumpex.server.audit.events import (
    AuditBatch,
    CommandRun,
    EngineNote,
    InboundMessage,
    OutboundReport,
)
from bumpex.server.audit.order_summary import printable_id
from bumpex.server.audit.timeline import AuditTimeline, TimelineEntry
from bumpex.server.core.incremental import Incremental

EVENTS_PER_YIELD = 32


class DelayRuleCitations(NamedTuple):
    """The rule to cite for each leg of the delay. A venue with no delay has none."""

    inbound: str | None = None
    outbound: str | None = None
    sip: str | None = None
    feed: str | None = None
    router: str | None = None
    """Given if a router stands before the book."""


class TimelineBuilder:
    def __init__(self, symbol: str, is_buy: bool, rules: DelayRuleCitations) -> None:
        self.timeline = AuditTimeline(symbol)
        self._is_buy = is_buy
        self._rules = rules
        self._last_priced: PriceNote | None = None
        self._pending_requests: set[bytes] = set()
        """The ClOrdIDs of requests that were answered as pending, and await their final answer."""
        self._reached_book = self._acknowledged = False
        self._unreported_away_fills: list[tuple[int, int]] = []
        """The price and quantity of each away fill that has a note but no report yet."""
        self._cancel_entry: TimelineEntry | None = None
        self._publications: list[TimelineEntry] = []

    def add_batch(self, batch: AuditBatch) -> Incremental[None]:
        inbound, command_run, inbound_position = None, None, 0
        for count, event in enumerate(batch.events, 1):
            if not count % EVENTS_PER_YIELD:
                yield
            if not event.ref:
                self._end_command()
            self.timeline.position += 1
            if isinstance(event, InboundMessage):
                inbound, inbound_position = event, self.timeline.position
            elif isinstance(event, CommandRun):
                command_run = event
            elif isinstance(event, OutboundReport):
                self._add_request(batch, event, inbound, inbound_position)
                self._add_decision(batch, event)
                self._add_report(batch, event)
            elif command_run is not None:
                self._add_note(batch, command_run, event)
        self._end_command()

    def forget_price(self) -> None:
        """Call after a gap in the events, when the order's previous price is unknown."""
        self._last_priced = None

    def _end_command(self) -> None:
        """Sorts a command's feed and SIP steps after its other steps, even at the same time."""
        self.timeline.position += 1
        for entry in self._publications:
            entry.position = self.timeline.position
        self._publications.clear()

    def _add_request(
        self,
        batch: AuditBatch,
        report: OutboundReport,
        inbound: InboundMessage | None,
        inbound_position: int,
    ) -> None:
        if not report.request_id and report.report_type not in ("accepted", "rejected"):
            return
        if report.request_id in self._pending_requests:
            self._pending_requests.remove(report.request_id)
            return
        if report.report_type == "pending":
            self._pending_requests.add(report.request_id)
        timeline, request_text = self.timeline, event_text.describe_request(report)
        if inbound is None or not report.is_response:
            text = (
                f"{request_text}. It had waited for a gap in the sequence to be filled, or on cue"
            )
            entry = timeline.add(batch, report, "released", text, None, report.pbbo)
            entry.position = inbound_position
            return
        name = printable_id(report.request_id or report.cl_ord_id)
        rule, waited = self._rules.inbound, _format_micros(inbound.now_ns - inbound.read_ns)
        release_text = (
            f"{name} left the delay after {waited}"
            if rule
            else f"{name} was taken up, with no delay"
        )
        for now_ns, kind, text, cited in (
            (inbound.read_ns, "received", request_text, None),
            (inbound.now_ns, "released", release_text, rule),
        ):
            entry = timeline.add_projected(
                batch, report, now_ns, kind, text, cited, report.pbbo, inbound.pbbo_change_count
            )
            entry.position = inbound_position

    def _add_decision(self, batch: AuditBatch, report: OutboundReport) -> None:
        """Adds a step for a decision by the gateway or the router, which has no engine note."""
        cause_text = report.cause and event_text.describe_cause(*report.cause)
        trade, rule = report.trade, None
        if report.report_type == "accepted":
            self._acknowledged = True
            if self._reached_book:
                return
            kind, text = "accepted", f"Accepted by the router as OrderID {report.order_id}"
            rule = self._rules.router
        elif report.report_type == "rejected":
            kind, text = "rejected", f"Rejected. {cause_text}"
        elif report.report_type == "request_rejected":
            request = "cancel" if report.new_qty is None else "replace"
            kind, text = "refused", f"The {request} was refused. {cause_text}"
        elif report.report_type == "cancelled" and self._cancel_entry is None:
            kind, text = "cancelled", f"Cancelled. {cause_text}"
        elif report.report_type == "cancelled" and self._cancel_entry is not None:
            # Use the report's cause. The book sees a gateway cancel, as on a disconnect, as a
            # member's request.
            self._cancel_entry.text = f"{self._cancel_entry.text.partition('. ')[0]}. {cause_text}"
            return
        elif report.report_type == "busted" and trade is not None:
            kind, rule = "busted", "7.10E"
            text = f"The trade of {trade.qty} at {format_price(trade.price)} was busted"
        elif report.report_type == "corrected" and trade is not None:
            kind, price = "corrected", format_price(trade.price)
            text = f"A trade of {trade.earlier_qty} was corrected to {trade.qty} at {price}"
        elif trade is not None and trade.venue:
            if (trade.price, trade.qty) in self._unreported_away_fills:
                self._unreported_away_fills.remove((trade.price, trade.qty))
                return
            kind, rule = "filled", self._rules.router
            trade_text = event_text.describe_trade(self._is_buy, trade.qty, trade.price)
            text = f"{trade_text} on {trade.venue}; {report.leaves or 'none'} left"
        else:
            return
        self.timeline.add(batch, report, kind, text, rule, report.pbbo)

    def _add_report(self, batch: AuditBatch, report: OutboundReport) -> None:
        timeline, fix_times, rule = self.timeline, report.fix_times, self._rules.outbound
        was_sent = report.delivery_status in ("", "garbled")
        ready_ns = (was_sent and fix_times.ready_ns) or report.now_ns
        entry = timeline.add_projected(
            batch,
            report,
            ready_ns,
            "reported",
            event_text.describe_report_ready(report),
            None,
            report.pbbo,
        )
        if was_sent and fix_times.sent_ns:
            sent_text = (
                f"left the delay after {_format_micros(fix_times.sent_ns - ready_ns)}"
                if rule
                else "was sent"
            )
            text = f"The {event_text.describe_report(report)} {sent_text}"
            sent = timeline.add_projected(
                batch, report, fix_times.sent_ns, "sent", text, rule, report.pbbo
            )
            sent.position = entry.position

    def _add_note(self, batch: AuditBatch, command_run: CommandRun, note: EngineNote) -> None:
        def add(kind: str, text: str, rule: str | None) -> TimelineEntry:
            return self.timeline.add(batch, command_run, kind, text, rule, (note.bid, note.ask))

        before = self._last_priced
        match note:
            case AcceptNote():
                self._reached_book, self._last_priced = True, None
                kind = "replaced" if note.replacement else "accepted"
                rule = "7.36E" if note.replacement else note.rule
                add(kind, event_text.describe_acceptance(note, self._acknowledged), rule)
            case PriceNote():
                self._last_priced = note
                if before is None or (before.working, before.display) == (
                    note.working,
                    note.display,
                ):
                    add(
                        "ranked",
                        pricing_text.describe_placement(note, self._is_buy),
                        note.price_reason[2],
                    )
                else:
                    add(
                        "repriced",
                        pricing_text.describe_reprice(note, before, self._is_buy),
                        note.price_reason[2],
                    )
            case FillNote():
                kind = "filled" if note.venue else "returned"
                add(kind, event_text.describe_execution(note, self._is_buy, before), note.rule)
                if note.trade_id:
                    self._add_publications(batch, command_run, note)
                elif note.venue:
                    self._unreported_away_fills.append((note.price, note.qty))
            case CancelNote():
                verb = "expired" if note.code == Reason.DONE_FOR_DAY.code else "cancelled"
                text = f"{note.qty} {verb}. {event_text.describe_cause(note.code, note.detail)}"
                self._cancel_entry = add("cancelled", text, None)
            case DisplayNote():
                self._add_publications(batch, command_run, note)
            case ReplenishNote():
                self._last_priced = None
                text = f"Refilled from its reserve as OrderID {note.order_id}, with a new time"
                add("refilled", text, "7.31E(d)(1)")
            case TextNote():
                if note.topic == "idle":
                    self._last_priced = None
                add(note.topic, note.text, note.rule)

    def _add_publications(
        self, batch: AuditBatch, command_run: CommandRun, note: DisplayNote | FillNote
    ) -> None:
        feeds, rules = command_run.feed_times, self._rules
        known_pbbo = command_run.pbbo or (note.bid, note.ask)
        for now_ns, kind, text, rule in (
            (feeds.sip_ns, "sip", event_text.describe_sip_update(note, self._is_buy), rules.sip),
            (feeds.proprietary_ns, "feed", event_text.describe_feed_update(note), rules.feed),
        ):
            if now_ns is not None and text is not None:
                entry = self.timeline.add_projected(
                    batch, command_run, now_ns, kind, text, rule, known_pbbo
                )
                self._publications.append(entry)


def _format_micros(duration_ns: int) -> str:
    return f"{duration_ns / NS_PER_US:,.1f}".removesuffix(".0") + " µs"
