"""Which of an order's fields the standard dialect's reports repeat."""

import re
from typing import Final

from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.orders.form import Echo, template_for
from bumpex.gateway.orders.series import describes_an_option
from bumpex.gateway.orders.values import Fields
from bumpex.gateway.wire.memo import Memo
from bumpex.gateway.wire.message import is_short_layout

_ECHOED: Final = (1, 55, 65, 40, 44, 59, 110, 111)
_COMMON_SIDES: Final = b"123456789"
_COMMON_VALUES: Final = {40: b"12346789DEGIP", 59: b"0123456"}
"""An order can outlive its session's FIX version, so its reports repeat only what both know."""

_OPTION: Final = b"167=OPT\x01"
_LETTER_O: Final = ord("O")
_OPTION_TAGS: Final = (461, 200, 205, 541, 201, 202)
_UNKNOWN_TO: Final = {
    FixVersion.FIX42: re.compile(rb"\x01(?:461|541)=[^\x01]*"),
    FixVersion.FIX44: re.compile(rb"\x01205=[^\x01]*"),
}
"""The option tags are the exception: each version gets its own."""


def echo_for(fields: Fields) -> Echo:
    codes = fields[54], fields.get(40, b""), fields.get(59, b"")
    return _ECHOES[tuple(fields), codes, describes_an_option(fields)]


def in_version(echoed: bytes, version: FixVersion) -> bytes:
    # Looking for one letter takes a tenth of the time, and rules most orders out.
    if _LETTER_O in echoed and _OPTION in echoed:
        return _UNKNOWN_TO[version].sub(b"", echoed)
    return echoed


def _plan(given: tuple[tuple[int, ...], tuple[bytes, bytes, bytes], bool]) -> Echo:
    layout, (side, order_type, time_in_force), is_option = given
    chosen = {40: order_type, 59: time_in_force}
    unknown = [tag for tag, value in chosen.items() if value not in _COMMON_VALUES[tag]]
    tags = [tag for tag in _ECHOED if tag in layout and tag not in unknown]
    template = b"54=%b\x01" % (side if side in _COMMON_SIDES else b"8" if side == b"A" else b"7")
    if 55 not in layout:
        template += b"55=[N/A]\x01"
    template += template_for(tags)
    if not is_option:
        return Echo(template, tags)
    option_tags = [tag for tag in _OPTION_TAGS if tag in layout]
    return Echo(template + _OPTION + template_for(option_tags), tags + option_tags)


_ECHOES: Final = Memo(
    _plan, 4096, lambda given: is_short_layout(given[0]) and len(b"".join(given[1])) <= 3
)
