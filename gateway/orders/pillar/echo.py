"""Which of an order's fields the pillar dialect's reports repeat."""

from typing import Final

from bumpex.gateway.orders.form import Echo, template_for
from bumpex.gateway.orders.values import Fields
from bumpex.gateway.wire.memo import Memo
from bumpex.gateway.wire.message import is_short_layout

PLACEHOLDERS: Final[Fields] = {54: b"1", 55: b"[N/A]", 40: b"2", 59: b"0", 336: b"6", 528: b"A"}
"""Every report has these tags, even one about something that had none."""

_ECHOED: Final = (54, 1, 55, 65, 40, 44, 59, 18, 110, 111, 114, 528, 7928, 9303, 9403, 9416, 9478)
_ECHOED_FLAGS: Final = (20001, 20002, 20003)


def echo_for(fields: Fields) -> Echo:
    return _ECHOES[tuple(fields)]


def _plan(layout: tuple[int, ...]) -> Echo:
    tags = [tag for tag in (*_ECHOED, *_ECHOED_FLAGS) if tag in layout]
    template = template_for(tags) + b"386=1\x01"
    if 336 in layout:
        return Echo(template + template_for([336]), [*tags, 336])
    return Echo(template + b"336=%b\x01" % PLACEHOLDERS[336], tags)


_ECHOES: Final = Memo(_plan, 1024, is_short_layout)
