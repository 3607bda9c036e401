"""Follows each order, and grades the client's cancels and replaces by what it had been told."""

from collections import Counter, OrderedDict

from bumpex.engine.prices import CENT, DOLLAR
from bumpex.server.testing.certify.observe.client_orders import (
    MAX_REMEMBERED_LEAVES,
    ClientOrder,
    ClientRequest,
    is_irregular,
    price_value,
    shares_value,
)
from bumpex.server.testing.certify.observe.entry_checks import EntryChecks
from bumpex.server.testing.certify.observe.position_checks import PositionChecks
from bumpex.server.testing.certify.observe.reaction_checks import (
    ReactionChecks,
    WatchedMessage,
    describe,
)
from bumpex.server.testing.certify.observe.read_tracker import ReadTracker
from bumpex.server.testing.certify.observe.scorecard import Finding, Scorecard
from bumpex.server.testing.certify.observe.wire_line import SavedLine, WireLine
from bumpex.server.testing.reports.results import Difference, tag_difference
from bumpex.vocabulary import FILL_EVENTS, classify

MAX_REQUESTS = 50_000
HABIT = 3
"""How often a client that never gets a case right must get it wrong, if once may be a race."""
_VERBS = {"F": "cancel", "G": "replace"}


class OrderChecks:
    def __init__(self, scorecard: Scorecard, reads: ReadTracker, reactions: ReactionChecks) -> None:
        self.requests: OrderedDict[str, ClientRequest] = OrderedDict()
        """The latest requests, by ClOrdID."""
        self.request_counts: Counter[str] = Counter()
        self.last_fill: WireLine | None = None
        self._scorecard, self._reads, self._reactions = scorecard, reads, reactions
        self._entries = EntryChecks(scorecard)
        self.positions = PositionChecks(scorecard, reads)

    def forget(self) -> None:
        self.requests.clear()
        self.last_fill = None
        self.positions.forget()

    def on_reused_id(self, line: WireLine, finding: Finding) -> None:
        """Neither order is followed any further, since their reports cannot be told apart."""
        earlier = self.requests.pop(line.message[11], None)
        lines = [earlier.line if earlier else None, line]
        self._scorecard.record_failure("unique-ids", finding._replace(lines=lines))

    def on_request(self, line: WireLine, has_gap: bool) -> None:
        self.request_counts[msg_type := line.msg_type] += 1
        if msg_type == "H":
            return
        self._entries.on_request(line)
        message, saved = line.message, line.saved()
        cl_ord_id, qty, price = message.get(11, ""), shares_value(line, 38), price_value(line, 44)
        if msg_type == "D":
            sign, is_immediate = 1 if message.get(54) == "1" else -1, message.get(59) in ("3", "4")
            order = ClientOrder(
                saved, cl_ord_id, message.get(55, ""), sign, qty, price, is_immediate, line.wall_ns
            )
            request = ClientRequest(order, saved, msg_type, qty, price)
            if not has_gap:
                self.positions.on_order(line, order)
        elif (named := self._named_request(line)) is not None:
            request = ClientRequest(named.order, saved, msg_type, qty, price)
            self._check_change(line, request, named)
        else:
            return
        self.requests[cl_ord_id] = request
        if len(self.requests) > MAX_REQUESTS:
            self.requests.popitem(last=False)

    def on_report(self, line: WireLine) -> None:
        message, event = line.message, classify(line.message).event
        request = self.requests.get(message.get(11, "")) or self.requests.get(message.get(41, ""))
        if message.get(97) == "Y" and self.positions.has_fill(line):
            self.on_repeated_report(line, "possresend")
        elif event == "corrected":
            self._reactions.watch(line, "correction-accepted")
            self.positions.on_correction(line)
        elif event == "busted":
            self._reactions.watch(line, "bust-accepted")
            self.positions.on_bust(line)
            if request is not None and shares_value(line, 151):  # Some venues reopen the order.
                request.order.closed_by = None
        elif event == "status":
            if self.request_counts["H"] and message.get(103) is None:
                self._reactions.watch(line, "order-status")
        elif event == "cancel_rejected":
            self._on_cancel_reject(line, self.requests.get(message.get(11, "")))
        elif request is not None:
            self._on_order_event(line, event, request)

    def on_repeated_report(self, line: WireLine, flag: str) -> None:
        if self.positions.has_fill(line):
            self._reactions.watch(line, f"{flag}-accepted")
            self.positions.on_repeat(line, f"{flag}-fill")

    def _named_request(self, line: WireLine) -> ClientRequest | None:
        """In FIX 5.0 a cancel or replace may give an OrderID in place of OrigClOrdID (41)."""
        message = line.message
        if 41 in message or 37 not in message or message.get(8) != "FIXT.1.1":
            return self.requests.get(message.get(41, ""))
        orders = (each.order for each in reversed(self.requests.values()))
        order = next((each for each in orders if each.order_id == message[37]), None)
        return None if order is None else self.requests.get(order.cl_ord_id)

    def _check_change(self, line: WireLine, request: ClientRequest, named: ClientRequest) -> None:
        order = request.order
        order.active_ns = line.wall_ns
        order.replaces_pending += request.msg_type == "G"
        if order.order_id is not None and line.message.get(37) == order.order_id:
            self._reads.prove_applied(order.acknowledged_at)
        if order.closed_by is not None:
            request.is_late = self._reads.has_read(order.closed_by.line)
            self._check_closed_order(line, order, order.closed_by)
        elif named.superseded_by is not None:
            self._check_stale_id(line, order, named, named.superseded_by)
        elif line.message.get(41, order.cl_ord_id) == order.cl_ord_id:
            self._note_cases(line, request, named)

    def _check_closed_order(
        self, line: WireLine, order: ClientOrder, closed_by: WatchedMessage
    ) -> None:
        case_id, report = order.closing_case, closed_by.line
        self._reactions.withdraw(closed_by, case_id)
        if order.filled_by is not None:
            self._reactions.withdraw(order.filled_by, "full-fill-accepted")
        wrong = Difference(None, "order", "open", "closed")
        finding = _late_request(line, "the order", report, wrong)
        if self._reads.has_applied(report):
            self._scorecard.record_failure(case_id, finding)
        elif self._reads.has_read(report):
            text = (
                f"A {_VERBS[line.msg_type]} came just after the client's engine had read"
                " that its order was closed. That may be a race, and is not graded"
            )
            self._scorecard.doubt(case_id, text)
        else:
            self._scorecard.note_crossing(case_id)
            if self._reads.has_had_time(report.wall_ns, line):
                self._scorecard.suspect(case_id, finding, limit=1)

    def _check_stale_id(
        self, line: WireLine, order: ClientOrder, named: ClientRequest, report: SavedLine
    ) -> None:
        has_read = self._reads.has_read(report)
        if has_read or self._reads.has_had_time(report.wall_ns, line):
            case_id = "replace-rejected" if named.is_rejected else "cancel-after-replace"
            case_id = "new-and-cancel" if named.msg_type == "F" else case_id
            wrong = tag_difference(41, order.cl_ord_id, line.message.get(41))
            finding = _late_request(line, "a ClOrdID that no longer stood", report, wrong)
            if self._reads.has_applied(report):
                self._scorecard.record_failure(case_id, finding)
            else:
                self._scorecard.suspect(case_id, finding, HABIT if has_read else 1)

    def _note_cases(self, line: WireLine, request: ClientRequest, named: ClientRequest) -> None:
        order, cases = request.order, request.cases
        has_read_fill = order.fill is not None and self._reads.has_read(order.fill)
        if named.msg_type == "G":
            cases.append("cancel-after-replace")
        if order.replace_reject is not None and self._reads.has_read(order.replace_reject):
            cases.append("replace-rejected")
        if request.msg_type == "F":
            cases += ["new-and-cancel", *["cancel-after-partial-fill"] * has_read_fill]
            return
        if request.price != order.price:
            cases.append("replace-price")
        if request.qty == order.qty:
            cases += ["replace-after-partial-fill"] * has_read_fill
        elif request.qty not in order.leaves_values:
            cases.append("replace-size")
        elif is_irregular(request.qty) and not is_irregular(order.qty):
            reason = "A replace gave the shares that were left as OrderQty, which is the total"
            wrong = tag_difference(38, str(order.qty), line.message.get(38))
            finding = Finding(reason, [order.entry, order.fill, line], [wrong])
            self._scorecard.suspect("replace-after-partial-fill", finding, limit=1)

    def _on_order_event(self, line: WireLine, event: str, request: ClientRequest) -> None:
        order, order_id = request.order, line.message.get(37)
        if order_id != order.order_id:
            order.order_id, order.acknowledged_at = order_id, line.delivery
        if event in FILL_EVENTS:
            self._on_fill(line, order)
        elif event == "accepted":
            self._reactions.watch(line, "new-order")
            self._entries.on_accepted(request, line)
        elif event == "rejected":
            self._entries.on_rejected(request.line.restore(), line)
            if request.msg_type == "D":
                self._close(order, line, "reject-accepted")
        elif event == "replaced":
            self._pass_request(request, line)
            if (previous := self.requests.get(order.cl_ord_id)) not in (None, request):
                assert previous is not None
                previous.superseded_by = line.saved()
            order.cl_ord_id, order.replace_reject = line.message.get(11, ""), None
            order.qty, order.price = request.qty, request.price
            order.replaces_pending -= 1
        elif event in ("cancelled", "expired"):
            is_asked = line.message.get(11) != order.cl_ord_id
            if is_asked and request.msg_type == "F":
                self._pass_request(request, line)
            if is_asked or order.is_immediate or event == "expired":
                self._close(order, line, "new-and-cancel", is_instance=False)
            else:
                self._close(order, line, "unsolicited-cancel-accepted")

    def _on_fill(self, line: WireLine, order: ClientOrder) -> None:
        price, leaves = price_value(line, 31) or 0, shares_value(line, 151)
        is_better = order.price is not None and price and order.sign * (order.price - price) > 0
        special = {
            "sub-penny-fill-accepted": price >= DOLLAR and price % CENT,
            "better-price-accepted": is_better,
            "fill-during-replace-accepted": order.replaces_pending > 0,
        }
        self._reactions.watch(line, *(case_id for case_id, holds in special.items() if holds))
        self.positions.on_fill(line, order)
        self.last_fill, order.fill = line, order.fill or line.saved()
        if classify(line.message).event == "filled":
            self._close(order, line, "full-fill-accepted")
            order.filled_by = order.closed_by
        else:
            self._reactions.watch(line, "partial-fill-accepted")
            order.leaves_values = (*order.leaves_values, leaves)[-MAX_REMEMBERED_LEAVES:]

    def _on_cancel_reject(self, line: WireLine, request: ClientRequest | None) -> None:
        if request is None:
            self._entries.on_unknown_order(line)
            return
        order = request.order
        request.is_rejected, request.superseded_by = True, line.saved()
        order.replaces_pending -= request.msg_type == "G"
        self._entries.on_rejected(request.line.restore(), line)
        if order.closed_by is None and request.msg_type == "G":
            order.replace_reject = request.superseded_by
        was_filled = order.closing_case == "full-fill-accepted" and request.msg_type == "F"
        if was_filled and not request.is_late:
            self._close(order, line, "too-late-accepted")

    def _pass_request(self, request: ClientRequest, report: WireLine) -> None:
        order = request.order
        for case_id in request.cases:
            lines = (order.entry, order.fill, order.replace_reject, request.line, report)
            self._scorecard.record_pass(case_id, *lines)

    def _close(
        self, order: ClientOrder, line: WireLine, case_id: str, is_instance: bool = True
    ) -> None:
        order.closed_by = self._reactions.watch(line, *[case_id] * is_instance)
        order.closing_case = case_id


def _late_request(line: WireLine, what: str, report: SavedLine, wrong: Difference) -> Finding:
    reason = (
        f"The client sent a {_VERBS[line.msg_type]} for {what},"
        f" {(line.wall_ns - report.wall_ns) / 1e9:.1f} s after {describe(report.restore())}"
    )
    return Finding(reason, [report, line], [wrong])
