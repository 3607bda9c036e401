"""Grades the client's position, when it happens to send an order that closes it.

The exchange fills in irregular sizes, such as 7 and 13. If a client that otherwise sends regular
sizes then sells exactly its position, it has added its fills up rightly. If it sells what the
position would be with a repeated fill counted again, or a bust ignored, it has made that mistake.
Once a client sends an irregular size that nothing explains, its sizes are no evidence.
"""

from collections import OrderedDict
from dataclasses import dataclass, field
from itertools import combinations

from bumpex.server.testing.certify.observe.client_orders import (
    ClientOrder,
    is_irregular,
    shares_value,
)
from bumpex.server.testing.certify.observe.reaction_checks import describe
from bumpex.server.testing.certify.observe.read_tracker import ReadTracker
from bumpex.server.testing.certify.observe.scorecard import Finding, Scorecard
from bumpex.server.testing.certify.observe.wire_line import SavedLine, WireLine
from bumpex.server.testing.reports.results import tag_difference

ROUND_LOT = 100
MAX_FILLS = 50_000
MAX_SYMBOLS = 1_000
MAX_SIZES = 200


@dataclass
class SymbolPosition:
    shares: int = 0
    errors: dict[str, tuple[int, SavedLine]] = field(default_factory=dict)
    """By case, what the mistake would add to the position, and the latest report behind that."""
    reported_sizes: set[int] = field(default_factory=set)
    """The sizes that a client could have copied from a report."""
    past_positions: set[int] = field(default_factory=set)

    def add(self, shares: int) -> None:
        self.past_positions.add(abs(self.shares))
        self.shares += shares


class PositionChecks:
    def __init__(self, scorecard: Scorecard, reads: ReadTracker) -> None:
        self._scorecard, self._reads = scorecard, reads
        self._positions: dict[str, SymbolPosition] = {}
        self._fills: OrderedDict[str, tuple[str, int]] = OrderedDict()
        """By ExecID, the symbol and the signed shares."""
        self._is_inferable = self._sends_only_round_lots = True

    def forget(self) -> None:
        if self._fills:
            self.stop()

    def has_fill(self, report: WireLine) -> bool:
        return report.message.get(17) in self._fills

    def on_fill(self, report: WireLine, order: ClientOrder) -> None:
        shares = order.sign * shares_value(report, 32)
        self._fills[report.message.get(17, "")] = (order.symbol, shares)
        if len(self._fills) > MAX_FILLS:
            self._fills.popitem(last=False)
        if not self._is_inferable:
            return
        position = self._positions.setdefault(order.symbol, SymbolPosition())
        position.add(shares)
        position.reported_sizes |= {shares_value(report, tag) for tag in (32, 14, 151)}
        sizes = len(position.reported_sizes) + len(position.past_positions)
        if len(self._positions) > MAX_SYMBOLS or sizes > MAX_SIZES:
            self.stop()

    def on_repeat(self, report: WireLine, case_id: str) -> None:
        symbol, shares = self._fills[report.message[17]]
        self._add_error(symbol, case_id, shares, report)

    def on_bust(self, report: WireLine) -> None:
        symbol, shares = self._fills.pop(report.message.get(19, ""), ("", 0))
        if position := self._positions.get(symbol):
            position.add(-shares)
            position.reported_sizes.add(shares_value(report, 14))
            self._add_error(symbol, "bust", shares, report)

    def on_correction(self, report: WireLine) -> None:
        _, shares = self._fills.get(report.message.get(19, ""), ("", 0))
        if abs(shares) != shares_value(report, 32):
            self.stop()

    def on_order(self, line: WireLine, order: ClientOrder) -> None:
        is_odd_lot = self._sends_only_round_lots and order.qty % ROUND_LOT
        if self._is_inferable and (is_odd_lot or is_irregular(order.qty)):
            position = self._positions.get(order.symbol)
            if position is None or not self._grade_size(line, position, -order.sign * order.qty):
                self._sends_only_round_lots = False
                if is_irregular(order.qty):
                    self.stop()

    def _grade_size(self, line: WireLine, position: SymbolPosition, closes: int) -> bool:
        """Returns whether anything explains the size of an order that closes so many shares."""
        if abs(closes) in position.reported_sizes:
            return True
        if closes == position.shares:
            self._pass(line, position)
            return True
        return abs(closes) in position.past_positions or self._fail(line, position, closes)

    def _pass(self, line: WireLine, position: SymbolPosition) -> None:
        self._scorecard.record_pass("partial-fills", line)
        for case_id, (error, report) in position.errors.items():
            # Mistakes that cancel each other out would give the right size too.
            may_cancel = any(case_id in cases for cases in _explanations(position, 0))
            if error and not may_cancel and self._reads.has_read(report):
                self._scorecard.record_pass(case_id, report, line)

    def _fail(self, line: WireLine, position: SymbolPosition, closes: int) -> bool:
        explanations = _explanations(position, closes - position.shares)
        wrong = tag_difference(38, str(abs(position.shares)), line.message.get(38))
        for case_id in explanations[0] if len(explanations) == 1 else ():
            report = position.errors[case_id][1]
            mistake = "ignoring" if case_id == "bust" else "counting"
            reason = f"An order's size is the position that {mistake} {describe(report.restore())}"
            finding = Finding(
                f"{reason} would give", [report, line], [wrong], rests_on_absence=True
            )
            self._scorecard.suspect(case_id, finding, limit=1)
        return bool(explanations)

    def _add_error(self, symbol: str, case_id: str, shares: int, report: WireLine) -> None:
        if position := self._positions.get(symbol):
            earlier = position.errors[case_id][0] if case_id in position.errors else 0
            position.errors[case_id] = (earlier + shares, report.saved())

    def stop(self) -> None:
        """From now on, the client's position may rightly differ from what the wire shows."""
        self._is_inferable = False
        self._positions.clear()


def _explanations(position: SymbolPosition, excess: int) -> list[tuple[str, ...]]:
    """The sets of mistakes that would make the position too large by `excess`."""
    errors = position.errors
    subsets = (each for n in range(len(errors)) for each in combinations(errors, n + 1))
    return [cases for cases in subsets if sum(errors[each][0] for each in cases) == excess]
