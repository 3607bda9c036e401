"""Rule 7.31E(a)(3): an Inside Limit order uses up the NBO before it goes to the next price."""

from bumpex.engine.followers import Following
from bumpex.engine.market import Market
from bumpex.engine.notes import Basis, Why
from bumpex.engine.order import Entry, Order
from bumpex.engine.order_types.kind import Modifier
from bumpex.engine.order_types.limit import Limit
from bumpex.engine.order_types.market_order import nbbo_gauge
from bumpex.engine.placement import Placement
from bumpex.engine.prices import tighter
from bumpex.engine.reasons import Cause


class InsideLimit(Limit):
    name = "Inside Limit"
    rule = "7.31E(a)(3)"
    modifiers = frozenset(
        {Modifier.ROUTABLE_IOC, Modifier.RESERVE, Modifier.PRIMARY_PART_DAY, Modifier.PROACTIVE}
    )
    steps = True

    def reach(self, market: Market, order: Order, cap: int) -> int | None:
        return tighter(order.side, cap, market.nbbo[order.side.contra])

    def place(self, market: Market, order: Order, cap: int) -> Placement | Cause | None:
        if not _arrived(order):
            cap = tighter(order.side, cap, market.away[order.side.contra].national)
        return super().place(market, order, cap)

    def why(self, market: Market, order: Order, entry: Entry) -> Why:
        if order.yielding:
            return super().why(market, order, entry)
        return Basis.NATIONAL_QUOTE, market.away[order.side.contra].national, self.rule

    def follows(self, market: Market, order: Order) -> tuple[Following, ...]:
        if _arrived(order) and not order.instructions.proactive:
            return super().follows(market, order)
        return ((nbbo_gauge, order.signed_limit),)


def _arrived(order: Order) -> bool:
    """Once displayed at its limit, it stands its ground like any Limit order."""
    side, shown = order.side, None if order.entry is None else order.entry.display
    return order.yielding or (shown is not None and side * shown >= side * order.cap)
