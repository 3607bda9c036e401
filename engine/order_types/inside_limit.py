"""Rule 7.31E(a)(3): an Inside Limit order uses up the NBO before it goes to the next price."""

from bumpex.engine.followers import FAR, Following
from bumpex.engine.market import Market
from bumpex.engine.order import Order, Placement
from bumpex.engine.order_types.kind import Modifier
from bumpex.engine.order_types.limit import Limit
from bumpex.engine.order_types.market_order import nbbo_gauge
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
        return tighter(order.side, cap, market.nbbo[order.contra])

    def place(self, market: Market, order: Order, cap: int) -> Placement | Cause | None:
        if not _arrived(order):
            cap = tighter(order.side, cap, market.away[order.contra].national)
        return super().place(market, order, cap)

    def follows(self, market: Market, order: Order) -> tuple[Following, ...]:
        return super().follows(market, order) if _arrived(order) else ((nbbo_gauge, FAR),)


def _arrived(order: Order) -> bool:
    """Once displayed at its limit, it stands its ground like any Limit order."""
    return order.yielding or (order.entry is not None and order.entry.display == order.cap)
