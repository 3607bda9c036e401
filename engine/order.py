"""Rule 7.36E(a): an open order, its entries on the book, and the queues that they wait in."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from msgspec.structs import replace

from bumpex.engine.order_terms import Terms
from bumpex.engine.pending_state import NOTHING_PENDING
from bumpex.engine.placement import DisplayState, PriorityCategory
from bumpex.engine.prices import INFINITY

if TYPE_CHECKING:
    from bumpex.engine.order_types.base import OrderTypeRules
    from bumpex.engine.reprice_index import RepriceTrigger


class BookEntry:
    """Shares with one place in the ranking. A Reserve order has two entries; others have one."""

    __slots__ = (
        "category",
        "display_price",
        "level",
        "next",
        "order",
        "prev",
        "qty",
        "rank_price",
        "working_price",
        "working_time",
    )

    def __init__(
        self,
        order: Order,
        qty: int,
        working_price: int,
        display_price: int | None,
        category: PriorityCategory,
        working_time: int,
        rank_price: int,
    ) -> None:
        self.order = order
        self.qty = qty
        self.working_price = working_price
        self.display_price = display_price
        self.category = category
        self.working_time = working_time
        self.rank_price = rank_price
        """The price that it ranks at: the working price, except for odd lots (Rule 7.38E(b)(1))."""
        self.level: PriceLevel | None = None
        self.prev: BookEntry | None = None
        self.next: BookEntry | None = None


class PriceLevel:
    """The entries of one price and priority category, in time order.

    They form a linked list, which takes a quarter of the memory of an OrderedDict.
    """

    __slots__ = ("first", "key", "last", "size")

    def __init__(self, key: int, entry: BookEntry) -> None:
        """A level is never empty: it starts with one entry, and is dropped with its last."""
        self.key = key
        self.first = self.last = entry
        self.size = 1
        entry.level = self

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[BookEntry]:
        entry: BookEntry | None = self.first
        while entry is not None:
            yield entry
            entry = entry.next

    def append(self, entry: BookEntry) -> None:
        entry.level, entry.prev = self, self.last
        self.last.next = entry
        self.last = entry
        self.size += 1

    def remove(self, entry: BookEntry) -> None:
        ahead, behind = entry.prev, entry.next
        if ahead is not None:
            ahead.next = behind
        elif behind is not None:
            self.first = behind
        if behind is not None:
            behind.prev = ahead
        elif ahead is not None:
            self.last = ahead
        # A removed entry must be in no reference cycle, or only the collector could free it.
        entry.level = entry.prev = entry.next = None
        self.size -= 1


@dataclass(slots=True, eq=False)
class Route:
    """Shares that have been routed to an Away Market, and await its reply."""

    order: Order
    venue: str
    qty: int
    quote_seq: int | None
    """The swept away quote's sequence number. None for a directed order or a RouterSplit."""
    recalled: bool = False


class Order:
    """Each slot costs every resting order 8 bytes, so rare state belongs in `PendingState`."""

    __slots__ = (
        "cum_qty",
        "entry",
        "first_order_id",
        "instructions",
        "is_sliding",
        "is_sweeping",
        "leaves",
        "limit",
        "order_id",
        "pending",
        "price_cap",
        "ref",
        "reprice_triggers",
        "reserve",
        "routed_qty",
        "side",
        "type_rules",
        "working_time",
    )

    def __init__(self, ref: int, terms: Terms, type_rules: OrderTypeRules) -> None:
        self.ref = ref
        self.order_id = 0
        self.first_order_id = 0
        """The order id at entry. Replaces keep it, so it gives the sequence of entry."""
        self.side = terms.side
        self.leaves = terms.qty
        self.limit = terms.limit
        self.instructions = terms.instructions
        self.type_rules = type_rules

        self.cum_qty = 0
        self.routed_qty = 0
        """The part of `leaves` that is at Away Markets."""
        self.pending = NOTHING_PENDING

        self.entry: BookEntry | None = None
        self.reserve: BookEntry | None = None
        self.reprice_triggers: tuple[RepriceTrigger, ...] = ()
        self.working_time = 0
        """The latest working time. An order keeps it while off the book, to return in sequence."""
        self.price_cap = 0
        """The limit as last tightened by the price bands and the short sale price test."""
        self.is_sliding = False
        """Whether the order is re-priced behind an away quote, rather than lock or cross it."""
        self.is_sweeping = type_rules.is_iso
        """Whether the order may ignore away quotes. True only while an ISO arrives."""

    def slide_behind(self, away: int | None) -> None:
        """Rule 7.31E(a)(2)(C): keeps the order behind an away price, until that price changes."""
        self.is_sliding = True
        self.pending = replace(self.pending, slid_from_price=away)

    @property
    def displayed(self) -> DisplayState | None:
        """The displayed part. Between commands, this is what the proprietary feed shows."""
        entry = self.entry
        if entry is None or entry.display_price is None:
            return None
        marking = self.instructions.marking
        return DisplayState(
            self.order_id, entry.display_price, entry.qty, entry.working_time, marking
        )

    @property
    def local_qty(self) -> int:
        """The unexecuted shares that are not at an Away Market."""
        return self.leaves - self.routed_qty

    @property
    def signed_limit(self) -> int:
        """The limit times the side, so that larger is more aggressive for a buy or a sell."""
        return INFINITY if self.limit is None else self.side * self.limit

    @property
    def is_withdrawn(self) -> bool:
        """Whether the order is closed, or off the book while a cancel or replace is pending."""
        return (
            not self.leaves
            or self.pending.cancel_cause is not None
            or self.pending.request is not None
        )
