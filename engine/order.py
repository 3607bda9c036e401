"""Rule 7.36E(a): an open order, and the entries that stand for it on the book."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from msgspec.structs import replace

from bumpex.engine.placement import Category, Shown
from bumpex.engine.prices import FAR
from bumpex.engine.terms import Terms
from bumpex.engine.waits import NO_WAITS

if TYPE_CHECKING:
    from bumpex.engine.followers import Following
    from bumpex.engine.level import Level
    from bumpex.engine.order_types.kind import Kind


class Entry:
    """Shares with one place in the ranking. A Reserve order has two entries, any other one."""

    __slots__ = (
        "ahead",
        "behind",
        "category",
        "display",
        "level",
        "order",
        "qty",
        "rank",
        "working",
        "working_time",
    )

    def __init__(
        self,
        order: Order,
        qty: int,
        working: int,
        display: int | None,
        category: Category,
        working_time: int,
        rank: int,
    ) -> None:
        self.order = order
        self.qty = qty
        self.working = working
        self.display = display
        self.category = category
        self.working_time = working_time
        self.rank = rank
        """The price it ranks at: its working price, but for Rule 7.38E(b)(1)'s odd lots."""
        self.level: Level | None = None
        self.ahead: Entry | None = None
        self.behind: Entry | None = None


@dataclass(slots=True, eq=False)
class Route:
    """Shares at an Away Market."""

    order: Order
    venue: str
    qty: int
    quote_number: int | None
    """Which of the venue's quotes it sweeps. None for a directed order."""
    recalled: bool = False


class Order:
    """Each slot costs every resting order 8 bytes, so what is rare belongs in `Waits`."""

    __slots__ = (
        "cap",
        "entry",
        "executed",
        "first_id",
        "following",
        "instructions",
        "kind",
        "leaves",
        "limit",
        "order_id",
        "ref",
        "reserve",
        "routed",
        "side",
        "sweeping",
        "waits",
        "working_time",
        "yielding",
    )

    def __init__(self, ref: int, terms: Terms, kind: Kind) -> None:
        self.ref = ref
        self.order_id = 0
        self.first_id = 0
        """The id that it entered under, which tells the order of entry."""
        self.side = terms.side
        self.leaves = terms.qty
        self.limit = terms.limit
        self.instructions = terms.instructions
        self.kind = kind

        self.executed = 0
        self.routed = 0
        """The part of `leaves` that is at Away Markets."""
        self.waits = NO_WAITS

        self.entry: Entry | None = None
        self.reserve: Entry | None = None
        self.following: tuple[Following, ...] = ()
        self.working_time = 0
        """Its latest. An order that is idle keeps it, to come back in the same relative order."""
        self.cap = 0
        """Its limit as last tightened by price bands and the short sale price test."""
        self.yielding = False
        """It steps back from an away quote rather than lock or cross it."""
        self.sweeping = kind.sweeps
        """Away quotes do not bind it. True only while an ISO arrives."""

    def yield_to(self, away: int | None) -> None:
        """Rule 7.31E(a)(2)(C): it steps back from an away price, until that price changes."""
        self.yielding = True
        self.waits = replace(self.waits, adjusted_for=away)

    @property
    def shown(self) -> Shown | None:
        """Its displayed part. Between commands, this is what the proprietary feed has."""
        entry = self.entry
        if entry is None or entry.display is None:
            return None
        marking = self.instructions.marking
        return Shown(self.order_id, entry.display, entry.qty, entry.working_time, marking)

    @property
    def here(self) -> int:
        """The unexecuted shares that are not at an Away Market."""
        return self.leaves - self.routed

    @property
    def signed_limit(self) -> int:
        """Larger is more aggressive, on either side."""
        return FAR if self.limit is None else self.side * self.limit

    @property
    def withdrawn(self) -> bool:
        """It trades here no more on its present terms."""
        return not self.leaves or self.waits.ending is not None or self.waits.request is not None
