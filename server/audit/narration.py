"""Goes through one order's facts, and turns each into the steps that it stands for."""

from typing import NamedTuple

from bumpex.config.fields import NS_PER_US
from bumpex.engine.notes import Admitted, Displayed, Ended, Met, Priced, Refilled, Remark
from bumpex.engine.prices import format_price
from bumpex.engine.reasons import Reason
from bumpex.server.audit import pricing_words, words
from bumpex.server.audit.facts import Batch, Heard, Moment, Noted, Told
from bumpex.server.audit.sliced import Sliced
from bumpex.server.audit.summaries import shown
from bumpex.server.audit.timeline import Mark, Timeline

SLICE_FACTS = 32


class DelayRules(NamedTuple):
    """What to cite for each leg. A venue with no delay has nothing."""

    inbound: str | None = None
    outbound: str | None = None
    sip: str | None = None
    feed: str | None = None
    router: str | None = None
    """Given if a router stands before the book."""


class Narration:
    def __init__(self, symbol: str, buying: bool, rules: DelayRules) -> None:
        self.timeline = Timeline(symbol)
        self._buying = buying
        self._rules = rules
        self._priced: Priced | None = None
        self._asked: set[bytes] = set()
        """The requests that have had an answer and are to have another."""
        self._admitted = self._acknowledged = False
        self._booked: list[tuple[int, int]] = []
        """Away fills that the book has noted, and whose reports are yet to come."""
        self._ended: Mark | None = None
        self._publications: list[Mark] = []

    def read(self, batch: Batch) -> Sliced[None]:
        heard, moment, heard_at = None, None, 0
        for count, fact in enumerate(batch.facts, 1):
            if not count % SLICE_FACTS:
                yield
            if not fact.ref:
                self._end_command()
            self.timeline.position += 1
            if isinstance(fact, Heard):
                heard, heard_at = fact, self.timeline.position
            elif isinstance(fact, Moment):
                moment = fact
            elif isinstance(fact, Told):
                self._request(batch, fact, heard, heard_at)
                self._decision(batch, fact)
                self._report(batch, fact)
            elif moment is not None:
                self._note(batch, moment, fact)
        self._end_command()

    def forget_price(self) -> None:
        """After a gap, there is no telling what it moved from."""
        self._priced = None

    def _end_command(self) -> None:
        """Its publications follow all else that it did, even with no time in between."""
        self.timeline.position += 1
        for mark in self._publications:
            mark.order = self.timeline.position
        self._publications.clear()

    def _request(self, batch: Batch, told: Told, heard: Heard | None, heard_at: int) -> None:
        if not told.request_id and told.what not in ("accepted", "rejected"):
            return
        if told.request_id in self._asked:
            self._asked.remove(told.request_id)
            return
        if told.what == "pending":
            self._asked.add(told.request_id)
        line, asked = self.timeline, words.request(told)
        if heard is None or not told.answers:
            text = f"{asked}. It had waited for a gap in the sequence to be filled, or on cue"
            line.add(batch, told, "released", text, None, told.pbbo).order = heard_at
            return
        name = shown(told.request_id or told.cl_ord_id)
        rule, waited = self._rules.inbound, _micros(heard.now_ns - heard.read_ns)
        left = (
            f"{name} left the delay after {waited}"
            if rule
            else f"{name} was taken up, with no delay"
        )
        for now_ns, kind, text, cited in (
            (heard.read_ns, "received", asked, None),
            (heard.now_ns, "released", left, rule),
        ):
            mark = line.add_near(batch, told, now_ns, kind, text, cited, told.pbbo, heard.requotes)
            mark.order = heard_at

    def _decision(self, batch: Batch, told: Told) -> None:
        """What the gateway or the router decided, and so no note tells of."""
        why, trade, rule = told.cause and words.cause(*told.cause), told.trade, None
        if told.what == "accepted":
            self._acknowledged = True
            if self._admitted:
                return
            kind, text = "accepted", f"Accepted by the router as OrderID {told.order_id}"
            rule = self._rules.router
        elif told.what == "rejected":
            kind, text = "rejected", f"Rejected. {why}"
        elif told.what == "request_rejected":
            kind, text = (
                "refused",
                f"The {'cancel' if told.new_qty is None else 'replace'} was refused. {why}",
            )
        elif told.what == "cancelled" and self._ended is None:
            kind, text = "cancelled", f"Cancelled. {why}"
        elif told.what == "cancelled" and self._ended is not None:
            # The book takes the gateway's own cancel, as on a disconnect, for a member's request.
            self._ended.text = f"{self._ended.text.partition('. ')[0]}. {why}"
            return
        elif told.what == "busted" and trade is not None:
            kind, rule = "busted", "7.10E"
            text = f"The trade of {trade.qty} at {format_price(trade.price)} was busted"
        elif trade is not None and trade.venue:
            if (trade.price, trade.qty) in self._booked:
                self._booked.remove((trade.price, trade.qty))
                return
            kind, rule = "filled", self._rules.router
            deal = words.traded(self._buying, trade.qty, trade.price)
            text = f"{deal} on {trade.venue}; {told.leaves or 'none'} left"
        else:
            return
        self.timeline.add(batch, told, kind, text, rule, told.pbbo)

    def _report(self, batch: Batch, told: Told) -> None:
        line, dispatch, rule = self.timeline, told.dispatch, self._rules.outbound
        went = told.fate in ("", "garbled")
        ready_ns = (went and dispatch.ready_ns) or told.now_ns
        mark = line.add_near(batch, told, ready_ns, "reported", words.ready(told), None, told.pbbo)
        if went and dispatch.left_ns:
            left = (
                f"left the delay after {_micros(dispatch.left_ns - ready_ns)}"
                if rule
                else "was sent"
            )
            text = f"The {words.report(told)} {left}"
            sent = line.add_near(batch, told, dispatch.left_ns, "sent", text, rule, told.pbbo)
            sent.order = mark.order

    def _note(self, batch: Batch, moment: Moment, note: Noted) -> None:
        def add(kind: str, text: str, rule: str | None) -> Mark:
            return self.timeline.add(batch, moment, kind, text, rule, (note.bid, note.ask))

        before = self._priced
        match note:
            case Admitted():
                self._admitted, self._priced = True, None
                kind = "replaced" if note.replacement else "accepted"
                rule = "7.36E" if note.replacement else note.rule
                add(kind, words.admitted(note, self._acknowledged), rule)
            case Priced():
                self._priced = note
                if before is None or (before.working, before.display) == (
                    note.working,
                    note.display,
                ):
                    add("ranked", pricing_words.placed(note, self._buying), note.why[2])
                else:
                    add("repriced", pricing_words.moved(note, before, self._buying), note.why[2])
            case Met():
                kind = "filled" if note.venue else "returned"
                add(kind, words.met(note, self._buying, before), note.rule)
                if note.trade_id:
                    self._published(batch, moment, note)
                elif note.venue:
                    self._booked.append((note.price, note.qty))
            case Ended():
                verb = "expired" if note.code == Reason.DONE_FOR_DAY.code else "cancelled"
                text = f"{note.qty} {verb}. {words.cause(note.code, note.detail)}"
                self._ended = add("cancelled", text, None)
            case Displayed():
                self._published(batch, moment, note)
            case Refilled():
                self._priced = None
                text = f"Refilled from its reserve as OrderID {note.order_id}, with a new time"
                add("refilled", text, "7.31E(d)(1)")
            case Remark():
                if note.topic == "idle":
                    self._priced = None
                add(note.topic, note.text, note.rule)

    def _published(self, batch: Batch, moment: Moment, note: Displayed | Met) -> None:
        left, rules = moment.departure, self._rules
        known = moment.pbbo or (note.bid, note.ask)
        for now_ns, kind, text, rule in (
            (left.sip_ns, "sip", words.on_the_sip(note, self._buying), rules.sip),
            (left.proprietary_ns, "feed", words.on_the_feed(note), rules.feed),
        ):
            if now_ns is not None and text is not None:
                mark = self.timeline.add_near(batch, moment, now_ns, kind, text, rule, known)
                self._publications.append(mark)


def _micros(duration_ns: int) -> str:
    return f"{duration_ns / NS_PER_US:,.1f}".removesuffix(".0") + " µs"
