"""An order's audit trail as the API returns it, and as a terminal shows it.

The OpenAPI document shows these classes' names. They have no docstrings, which it would show too.
"""

from textwrap import wrap

from msgspec import Struct


class Pbbo(Struct):
    bid: str | None
    ask: str | None


class Step(Struct):
    time: str
    """The time on the market clock."""
    elapsed_us: float | None
    """Real time since the first step. None after a restart."""
    kind: str
    text: str
    rule: str | None
    pbbo: Pbbo | None


class Summary(Struct):
    key: str
    session: str
    cl_ord_id: str
    order_id: str | None
    symbol: str
    side: str
    qty: int | None
    price: str | None
    order_type: str | None
    status: str
    open: bool
    filled: int
    leaves: int
    average_price: str | None


class Story(Summary):
    cl_ord_ids: list[str]
    order_ids: list[str]
    complete: bool
    note: str | None
    """What is missing, if the trail is not complete."""
    steps: list[Step]


class Stories(Struct):
    orders: list[Story]
    more: bool


class Summaries(Struct):
    orders: list[Summary]
    more: bool


def format_headline(order: Summary) -> str:
    words = [order.side.replace("_", " "), order.qty, order.symbol]
    terms = " ".join(str(each) for each in words if each is not None)
    terms += f" at {order.price}" if order.price else ""
    terms += f", {order.order_type}" if order.order_type else ""
    status = order.status.replace("_", " ")
    status += f", {order.filled} traded at {order.average_price}" if order.filled else ""
    order_id = f" (OrderID {order.order_id})" if order.order_id else ""
    return f"{order.session} {order.cl_ord_id}{order_id}: {terms}: {status}"


def format_trail(trail: Story, width: int | None = None) -> list[str]:
    """With a `width`, long sentences wrap within their column."""
    rows = [("Market time", "+µs", "PBBO", "", "")]
    for step in trail.steps:
        elapsed = "" if step.elapsed_us is None else f"{step.elapsed_us:,.0f}"
        pbbo = "" if step.pbbo is None else f"{step.pbbo.bid or '-'} x {step.pbbo.ask or '-'}"
        rows.append((step.time, elapsed, pbbo, step.kind, step.text))
    time_width, elapsed_width, pbbo_width, kind_width = (
        max(len(row[n]) for row in rows) for n in range(4)
    )
    out = [format_headline(trail), *([f"Incomplete: {trail.note}"] if trail.note else [])]
    for row in rows if trail.steps else ():
        start = (
            f"{row[0]:{time_width}}  {row[1]:>{elapsed_width}}  "
            f"{row[2]:{pbbo_width}}  {row[3]:{kind_width}}  "
        )
        first, *rest = (width and wrap(row[4], max(30, width - len(start)))) or [row[4]]
        out += [(start + first).rstrip(), *(" " * len(start) + line for line in rest)]
    return out
