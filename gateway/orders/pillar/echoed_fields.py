"""Which of an order's fields the pillar dialect's reports repeat."""

from typing import Final

from bumpex.gateway.orders.field_values import InboundFields
from bumpex.gateway.orders.order_template import EchoedFields, build_format
from bumpex.gateway.wire.bounded_cache import BoundedCache
from bumpex.gateway.wire.message import is_cacheable_layout

PLACEHOLDERS: Final[InboundFields] = {
    54: b"1",
    55: b"[N/A]",
    40: b"2",
    59: b"0",
    336: b"6",
    528: b"A",
}
"""Every ExecutionReport must have these tags, so these values stand in where a request had none."""

_ECHOED_TAGS: Final = (
    54,
    1,
    55,
    65,
    40,
    44,
    59,
    18,
    110,
    111,
    114,
    528,
    7928,
    9303,
    9403,
    9416,
    9478,
)
_ECHOED_LATER_TAGS: Final = (5700, 20001, 20002, 20003, 20013, 20052)


def echoed_fields_for(fields: InboundFields) -> EchoedFields:
    return _CACHE[tuple(fields)]


def _build_echoed_fields(layout: tuple[int, ...]) -> EchoedFields:
    tags = [tag for tag in (*_ECHOED_TAGS, *_ECHOED_LATER_TAGS) if tag in layout]
    template = build_format(tags) + b"386=1\x01"
    if 336 in layout:
        return EchoedFields(template + build_format([336]), [*tags, 336])
    return EchoedFields(template + b"336=%b\x01" % PLACEHOLDERS[336], tags)


_CACHE: Final = BoundedCache(_build_echoed_fields, 1024, is_cacheable_layout)
