"""Invents a contra order for each fill whose other side is not in the recording."""

from collections import OrderedDict, deque
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from itertools import takewhile

from bumpex.server.testing.scenarios.recording.event_window import (
    WINDOW_EVENTS,
    EventWindow,
    WindowSlot,
)
from bumpex.server.testing.scenarios.recording.events import RecordedAction, RecordedMessage
from bumpex.server.testing.scenarios.recording.order_history import RequestRecord
from bumpex.server.testing.scenarios.recording.survey import symbol_of

IMMEDIATE_FILL_NS = 100_000_000
"""A fill this soon after its order is taken to remove liquidity."""


class TradeSides[T]:
    """Pairs the two reports of one trade, or of one bust, among the recent ones."""

    def __init__(self) -> None:
        self._waiting = OrderedDict[tuple[object, ...], list[T]]()

    def pair(self, report: RecordedMessage, note: T) -> T | None:
        """Returns the other side's note, or else keeps this one's."""
        tags = report.tags
        moment = tags.get(60) or tags.get(52, "")[: len("YYYYMMDD-HH:MM:SS")]
        trade = (symbol_of(tags), moment, to_number(tags.get(31)), to_number(tags.get(32)))
        is_buy = tags.get(54) == "1"
        if others := self._waiting.get((*trade, not is_buy)):
            return others.pop()
        waiting = self._waiting.setdefault((*trade, is_buy), [])
        waiting.append(note)
        del waiting[:-WINDOW_EVENTS]
        if len(self._waiting) > WINDOW_EVENTS:
            self._waiting.popitem(last=False)
        return None


@dataclass(slots=True)
class _PlacedContra:
    action: RecordedAction
    index: int
    """The index of the slot that it is in."""
    order_index: int
    """The index of the request that entered the order which it fills."""


class ContraOrders:
    def __init__(self, party: str, window: EventWindow) -> None:
        self.count = 0
        self._party, self._window = party, window
        self._sides = TradeSides[_PlacedContra]()
        self._iocs: deque[_PlacedContra] = deque(maxlen=WINDOW_EVENTS)

    def add_fill(
        self, slot: WindowSlot, order: RequestRecord | None, pending: RequestRecord | None
    ) -> bool:
        """`pending` is a cancel or replace that the fill beat. False if it lacks its terms."""
        fill = slot.event
        assert isinstance(fill, RecordedMessage)
        tags = fill.tags
        if not (55 in tags and 54 in tags and to_number(tags.get(31)) and to_number(tags.get(32))):
            return False
        values = {"by": self._party, "id": f"CONTRA{slot.index}", "symbol": symbol_of(tags)}
        values |= {"side": "sell" if tags[54] == "1" else "buy", "qty": tags[32], "price": tags[31]}
        request = self._window.find(order.position) if order else None
        if order and request and _removes_liquidity(fill, order, request):
            target = request
        else:
            target = self._window.find(pending.position if pending else None) or slot
            values["tif"] = "ioc"
        contra = _PlacedContra(
            RecordedAction(None, "order", values), target.index, order.position if order else -1
        )
        if (other := self._sides.pair(fill, contra)) is None:
            if "tif" in values:
                self._move_earlier_iocs(target)
                self._iocs.append(contra)
            target.insert(contra.action, before_request="tif" not in values and target is slot)
            self.count += 1
        elif self._take_out(other):
            self.count -= 1
        return True

    def _move_earlier_iocs(self, target: WindowSlot) -> None:
        """Keeps the IOCs in the order of their fills, or one would take another's resting order."""
        overtaken = list(takewhile(lambda each: each.index > target.index, reversed(self._iocs)))
        for each in reversed(overtaken):
            if each.order_index < target.index and self._take_out(each):
                target.insert(each.action)
                each.index = target.index

    def _take_out(self, contra: _PlacedContra) -> bool:
        slot = self._window.find(contra.index)
        if slot is None or contra.action not in slot.before:
            return False
        slot.before.remove(contra.action)
        return True


def _removes_liquidity(fill: RecordedMessage, order: RequestRecord, request: WindowSlot) -> bool:
    """Goes by the fill's liquidity indicator, or else by its price and how soon it came."""
    if _shows_added_liquidity(fill.tags):
        return False
    elapsed_ns = (fill.time_ns or 0) - (request.event.time_ns or 0)
    is_at_limit = to_number(order.price) == to_number(fill.tags[31])
    if order.is_ioc or not is_at_limit:  # An order that rests trades at its own price.
        return True
    if fill.tags.get(851) == "2" or fill.tags.get(9730, "").startswith("R"):
        return True
    # A contra order that is put before a replace may trade with the order that it replaces.
    return elapsed_ns < IMMEDIATE_FILL_NS and order.msg_type == "D"


def _shows_added_liquidity(tags: dict[int, str]) -> bool:
    """By LastLiquidityInd (851), or by Pillar's LiquidityIndicator (9730)."""
    return tags.get(851) == "1" or tags.get(9730, "").startswith("A")


def to_number(text: str | None) -> Decimal | None:
    try:
        number = Decimal(text or "")
    except InvalidOperation:
        return None
    return number if number.is_finite() else None
