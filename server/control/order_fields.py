"""An order's terms in plain words, their FIX tags, and the scenario steps that use them."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, StringConstraints, model_validator

from bumpex.config.field_types import CaseInsensitive, StrictModel
from bumpex.engine.order_terms import CancelInstead, Directed, OrderType, SelfTrade
from bumpex.gateway.orders import instructions
from bumpex.gateway.orders.editions import LATEST_EDITION

TagText = Annotated[
    str, StringConstraints(pattern=r"^[^\x01]+$"), Field(coerce_numbers_to_str=True)
]
"""A FIX value that is sent exactly as written, so that a scenario can send an invalid one."""
Tags = dict[Annotated[int, Field(gt=0)], TagText | None]
TagValues = dict[int, object]
SideName = Literal[
    "buy", "sell", "short", "short_exempt", "cross", "cross_short", "cross_short_exempt"
]

SIDE_CODES = {"buy": "1", "sell": "2", "short": "5", "short_exempt": "6"}
SIDE_CODES |= {"cross": "8", "cross_short": "9", "cross_short_exempt": "A"}
ORDER_TYPE_TAGS: dict[OrderType, TagValues] = {
    OrderType.MARKET: {40: 1},
    OrderType.LIMIT: {40: 2},
    OrderType.INSIDE_LIMIT: {40: 7},
    OrderType.NON_DISPLAYED: {40: 2, 18: "N"},
    OrderType.MPL: {40: 2, 18: "M"},
    OrderType.TRACKING: {40: 2, 18: "d"},
    OrderType.NON_ROUTABLE: {40: 2, 9303: "N"},
    OrderType.ALO: {40: 2, 9416: "A"},
    OrderType.ISO: {40: 2, 18: "f"},
    OrderType.CROSS: {40: 2, 59: 3, 54: 8},
    OrderType.MARKET_PEG: {40: "P", 18: "P"},
    OrderType.PRIMARY_PEG: {40: "P", 18: "R", 9416: "D"},
    OrderType.DISCRETIONARY_PEG: {40: "P", 18: "R", 9416: 9},
    OrderType.Q: {40: 2, 9478: "Q"},
    OrderType.MOO: {40: 1, 59: 2},
    OrderType.LOO: {40: 2, 59: 2},
    OrderType.MOC: {40: 1, 59: 7},
    OrderType.LOC: {40: 2, 59: 7},
    OrderType.IMBALANCE_OFFSET: {40: 2, 59: 2, 9416: 8},
    OrderType.IMBALANCE_ONLY: {40: 2, 59: 7, 9140: "I"},
    OrderType.CLOSING_EXTENDED: {40: 2, 59: 5, 9355: "C"},
    OrderType.POST_ONLY: {40: 2, 9140: "P"},
    OrderType.MIDPOINT_POST_ONLY: {40: 2, 9140: "W"},
    OrderType.SUPPLEMENTAL: {40: 2, 9355: "S"},
    OrderType.MARKET_MAKER_PEG: {40: "P", 18: "Q"},
    OrderType.DAY_ISO_ALO: {40: 2, 18: "f", 9416: "A"},
    OrderType.NON_DISPLAYED_ALO: {40: 2, 18: "N", 9416: "A"},
    OrderType.MPL_ALO: {40: 2, 18: "M", 9416: "A"},
}
TIME_IN_FORCE_TAGS: dict[str, TagValues] = {
    "day": {59: 0},
    "ioc": {59: 3},
    "gtc": {59: 1},
    "routable_ioc": {59: 3, 9303: "R"},
}
TRADING_SESSION_CODES = {
    "early": 1,
    "core": 2,
    "late": 3,
    "early_core": 4,
    "core_late": 5,
    "all": 6,
}
_FIX_CODES = {
    meaning: code
    for table in (LATEST_EDITION.routing, instructions.SELF_TRADE, instructions.CANCEL_INSTEAD)
    for code, meaning in reversed(table.items())
    if meaning is not None
}


class ConflictingTags(ValueError):
    """Raised when two of an order's terms need the same FIX tag."""


class OrderTerms(StrictModel):
    symbol: Annotated[TagText, AfterValidator(str.upper)] | None = None
    side: Annotated[SideName, CaseInsensitive] | None = None
    qty: TagText | None = None
    price: TagText | None = None
    type: Annotated[OrderType, CaseInsensitive] | None = None
    tif: Annotated[Literal["day", "ioc", "routable_ioc", "gtc"], CaseInsensitive] | None = None
    sessions: (
        Annotated[
            Literal["early", "core", "late", "early_core", "core_late", "all"], CaseInsensitive
        ]
        | None
    ) = None
    display: TagText | None = None
    min_qty: TagText | None = None
    min_fill: bool = False
    offset: TagText | None = None
    trade_at_iso: bool = False
    directed: Annotated[Directed, CaseInsensitive] | None = None
    proactive: bool = False
    non_display_remove: bool = False
    self_trade: Annotated[SelfTrade, CaseInsensitive] | None = None
    desk: TagText | None = None
    cancel_instead: Annotated[CancelInstead, CaseInsensitive] | None = None
    attributed: bool = False
    account: TagText | None = None
    tags: Tags = {}

    def to_fix_fields(self) -> TagValues:
        fields: TagValues = {21: 1, 55: self.symbol, 38: self.qty, 44: self.price, 1: self.account}
        fields |= {111: self.display, 110: self.min_qty, 9403: self.offset, 116: self.desk}
        fields |= ORDER_TYPE_TAGS[
            self.type or (OrderType.MARKET if self.price is None else OrderType.LIMIT)
        ]
        if self.side is not None:
            fields[54] = SIDE_CODES[self.side]
            if self.side.startswith("cross"):
                fields[59] = 3
        if self.trade_at_iso:
            fields[18] = "y"
        routing = [fields.get(9303), TIME_IN_FORCE_TAGS[self.tif or "day"].get(9303)]
        routing += [8 if self.min_fill else None, self.directed and _FIX_CODES[self.directed]]
        if len([each for each in routing if each is not None]) > 1:
            raise ConflictingTags(
                "non_routable, routable_ioc, min_fill and directed all use tag 9303"
            )
        fields |= TIME_IN_FORCE_TAGS[self.tif] if self.tif else {}
        fields[9303] = next((each for each in routing if each is not None), None)
        if self.sessions is not None:
            fields |= {386: 1, 336: TRADING_SESSION_CODES[self.sessions]}
        fields[7928] = self.self_trade and _FIX_CODES[self.self_trade]
        fields[20003] = self.cancel_instead and _FIX_CODES[self.cancel_instead]
        fields |= {20002: 1 if self.proactive else None, 20001: 1 if self.attributed else None}
        if self.non_display_remove:
            if self.proactive:
                raise ConflictingTags("proactive and non_display_remove both use tag 20002")
            fields[20002] = 2
        return fields


class NewOrderStep(OrderTerms):
    by: TagText
    id: TagText
    qty: TagText

    @model_validator(mode="after")
    def _check_side(self) -> Self:
        if 54 not in self.to_fix_fields() and 54 not in self.tags:
            raise ValueError("side: this is required")
        return self


class ReplaceOrderStep(OrderTerms):
    """What it leaves out stays as the order has it."""

    by: TagText | None = None
    id: TagText
    new_id: TagText | None = None


class CancelOrderStep(StrictModel):
    by: TagText | None = None
    id: TagText
    new_id: TagText | None = None
    tags: Tags = {}


class OrderStatusStep(StrictModel):
    by: TagText | None = None
    id: TagText
