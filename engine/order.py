"""Rule 7.36E(a): an open order, and the entries that stand for it on the book."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from bumpex.engine.commands import Cancel, Replace
from bumpex.engine.placement import Category, Shown
from bumpex.engine.prices import FAR
from bumpex.engine.reasons import Cause
from bumpex.engine.terms import Terms

if TYPE_CHECKING:
    from bumpex.engine.followers import Following
    from bumpex.engine.level import Level
    from bumpex.engine.order_types.kind import Kind


@dataclass(slots=True, eq=False)
class Entry:
    """Shares with one place in the ranking. A Reserve order has two entries, any other one."""

    order: Order
    qty: int
    working: int
    display: int | None
    category: Category
    working_time: int
    rank: int
    """The price it ranks at: its working price, but for Rule 7.38E(b)(1)'s odd lots."""
    level: Level | None = field(default=None, repr=False)
    ahead: Entry | None = field(default=None, repr=False)
    behind: Entry | None = field(default=None, repr=False)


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
    __slots__ = (
        "adjusted_for",
        "cap",
        "contra",
        "directed_route",
        "ending",
        "entry",
        "executed",
        "first_id",
        "following",
        "instructions",
        "kind",
        "leaves",
        "limit",
        "order_id",
        "queued_at",
        "ref",
        "request",
        "reserve",
        "route_ids",
        "routed",
        "shown",
        "side",
        "sweeping",
        "working_time",
        "yielding",
    )

    def __init__(self, ref: int, terms: Terms, kind: Kind) -> None:
        self.ref = ref
        self.order_id = 0
        self.first_id = 0
        """The id that it entered under, which tells the order of entry."""
        _, self.side, self.leaves, self.limit, self.instructions = terms
        self.contra = self.side.contra
        self.kind = kind

        self.executed = 0
        self.routed = 0
        """The part of `leaves` that is at Away Markets."""
        self.route_ids: tuple[int, ...] = ()
        self.directed_route: int | None = None

        self.entry: Entry | None = None
        self.reserve: Entry | None = None
        self.shown: Shown | None = None
        self.following: tuple[Following, ...] = ()
        self.working_time = 0
        """Its latest. An order that is idle keeps it, to come back in the same relative order."""
        self.cap = 0
        """Its limit as last tightened by price bands and the short sale price test."""
        self.yielding = False
        """It steps back from an away quote rather than lock or cross it."""
        self.adjusted_for: int | None = None
        """The away price that Rule 7.31E(a)(2)(C) moved it for. It routes once that changes."""
        self.sweeping = kind.sweeps
        """Away quotes do not bind it. True only while an ISO arrives."""

        self.request: Cancel | Replace | None = None
        """A request that waits for routed shares."""
        self.queued_at = 0
        """When a request of its own last began to wait for an auction, as a working time."""
        self.ending: Cause | None = None
        """Why it will be cancelled as soon as its routed shares are settled."""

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
        return not self.leaves or self.ending is not None or self.request is not None
