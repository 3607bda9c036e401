"""What differs in order entry between the editions of Pillar. A profile names its edition."""

from typing import Final

from bumpex.engine.order_terms import Directed, OrderType
from bumpex.engine.reasons import Reason
from bumpex.gateway.dictionary.loader import FIRST_EDITION_NAME, LATEST_EDITION_NAME

TypeTags = tuple[bytes, bytes, bytes]
"""OrdType (40), ExecInst (18) and ExtendedExecInst (9416)."""
AllowedValues = dict[int, tuple[Reason, list[bytes]]]


class Edition:
    def __init__(
        self,
        *,
        order_types: dict[TypeTags, OrderType],
        extended_marks: tuple[bytes, ...],
        routing: dict[bytes, Directed | None],
        proactive_values: tuple[bytes, ...],
        routing_strategies: tuple[bytes, ...],
        pillar_values: AllowedValues,
        target_sub_ids: tuple[bytes, ...],
        requires_locate: bool,
        acks_compare_nbbo: bool,
    ) -> None:
        self.order_types = order_types
        """The order types beyond those that every edition has."""
        self.extended_marks = extended_marks
        """The values of ExtendedExecInst (9416) that leave the order's type as it is."""
        self.routing = routing
        """The values of RoutingInst (9303)."""
        self.proactive_values = proactive_values
        """The values of ProactiveIfLocked (20002)."""
        self.routing_strategies = routing_strategies
        """The values of RoutingStrategy (20052)."""
        self.pillar_values = pillar_values
        """The tags for which the pillar dialect takes fewer values than the standard one."""
        self.target_sub_ids = target_sub_ids
        """The values of TargetSubID (57) on a pillar request."""
        self.requires_locate = requires_locate
        """Whether a pillar short sale must carry LocateReqd (114)."""
        self.acks_compare_nbbo = acks_compare_nbbo
        """Whether an ack's LiquidityIndicator (9730) says if the order joins or sets the NBBO."""


_ROUTING: Final[dict[bytes, Directed | None]] = {
    b"N": None,
    b"R": None,
    b"8": None,
    b"D": Directed.PRIMARY_ONLY,
    b"S": Directed.PRIMARY_ONLY,
    b"1": Directed.UNTIL_945,
    b"2": Directed.AFTER_355,
    b"3": Directed.UNTIL_945_AFTER_355,
}
_PILLAR_VALUES: Final[AllowedValues] = {
    59: (Reason.INVALID_TIME_IN_FORCE, b"0 2 3 7".split()),
    386: (Reason.INVALID_SESSION_COUNT, [b"1"]),
    528: (Reason.INVALID_CAPACITY, b"A P R".split()),
}

FIRST_EDITION: Final = Edition(
    order_types={},
    extended_marks=(),
    routing=_ROUTING,
    proactive_values=(b"0", b"1"),
    routing_strategies=(),
    pillar_values=_PILLAR_VALUES | {20003: (Reason.INVALID_CANCEL_INSTEAD, b"0 1".split())},
    target_sub_ids=(),
    requires_locate=False,
    acks_compare_nbbo=False,
)
LATEST_EDITION: Final = Edition(
    order_types={
        (b"2", b"f", b"A"): OrderType.DAY_ISO_ALO,
        (b"2", b"N", b"A"): OrderType.NON_DISPLAYED_ALO,
        (b"2", b"M", b"A"): OrderType.MPL_ALO,
        (b"P", b"M", b"A"): OrderType.MPL_ALO,
    },
    extended_marks=(b"2",),  # No route to an IOI
    routing=_ROUTING | {b"A": Directed.ATS},
    proactive_values=(b"0", b"1", b"2"),
    routing_strategies=(b"1",),  # Midpoint Ping
    pillar_values=_PILLAR_VALUES
    | {54: (Reason.INVALID_SIDE, b"1 2 5 6".split()), 109: (Reason.UNSUPPORTED, [])},
    target_sub_ids=(b"RET",),
    requires_locate=True,
    acks_compare_nbbo=True,
)
EDITIONS: Final = {FIRST_EDITION_NAME: FIRST_EDITION, LATEST_EDITION_NAME: LATEST_EDITION}
"""The editions, by the setting `fix.pillar.edition`."""
