"""Which of an order's fields the standard dialect's reports repeat."""

import re
from typing import Final

from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.orders.field_values import InboundFields
from bumpex.gateway.orders.option_series import has_option_tags
from bumpex.gateway.orders.order_template import EchoedFields, build_format
from bumpex.gateway.wire.bounded_cache import BoundedCache
from bumpex.gateway.wire.message import is_cacheable_layout

_ECHOED_TAGS: Final = (1, 55, 65, 40, 44, 59, 110, 111)
_COMMON_SIDES: Final = b"123456789"
_COMMON_VALUES: Final = {40: b"12346789DEGIP", 59: b"0123456"}
"""Only values that all versions share are echoed, since a session can change its version."""

_OPTION_FIELD: Final = b"167=OPT\x01"
_LETTER_O: Final = ord("O")
_OPTION_TAGS: Final = (461, 200, 205, 541, 201, 202)
_FIELDS_NOT_IN_VERSION: Final = {
    FixVersion.FIX42: re.compile(rb"\x01(?:461=|541=|201=0*[23])[^\x01]*"),
    FixVersion.FIX44: re.compile(rb"\x01(?:205=|201=0*[23])[^\x01]*"),
    FixVersion.FIX50SP2: re.compile(rb"\x01(?:205=|201=0*[23])[^\x01]*"),
}
"""Option tags are echoed even if only some versions have them, and removed for the others.

PutOrCall (201) takes 2 and 3 only in extension packs of FIX 5.0 SP2, so no version gets them."""
_FIX50: Final = FixVersion.FIX50SP2
_SUFFIX_NOT_IN_FIX50: Final = re.compile(rb"(\x0155=[^\x01]*)\x0165=(?!CD\x01|WI\x01)")
"""FIX 5.0's dictionaries allow only CD and WI in SymbolSfx (65). Another suffix joins the Symbol.
"""


def echoed_fields_for(fields: InboundFields) -> EchoedFields:
    codes = fields[54], fields.get(40, b""), fields.get(59, b"")
    return _CACHE[tuple(fields), codes, has_option_tags(fields)]


def filter_for_version(echoed: bytes, version: FixVersion) -> bytes:
    if version is _FIX50 and b"\x0165=" in echoed:
        echoed = _SUFFIX_NOT_IN_FIX50.sub(rb"\1.", echoed)
    # A search for the O of "OPT" is ten times faster than for the field, and rules out most orders.
    if _LETTER_O in echoed and _OPTION_FIELD in echoed:
        return _FIELDS_NOT_IN_VERSION[version].sub(b"", echoed)
    return echoed


def _build_echoed_fields(
    key: tuple[tuple[int, ...], tuple[bytes, bytes, bytes], bool],
) -> EchoedFields:
    layout, (side, order_type, time_in_force), is_option = key
    chosen = {40: order_type, 59: time_in_force}
    unknown = [tag for tag, value in chosen.items() if value not in _COMMON_VALUES[tag]]
    tags = [tag for tag in _ECHOED_TAGS if tag in layout and tag not in unknown]
    template = b"54=%b\x01" % (side if side in _COMMON_SIDES else b"8" if side == b"A" else b"7")
    if 55 not in layout:
        template += b"55=[N/A]\x01"
    template += build_format(tags)
    if not is_option:
        return EchoedFields(template, tags)
    option_tags = [tag for tag in _OPTION_TAGS if tag in layout]
    return EchoedFields(template + _OPTION_FIELD + build_format(option_tags), tags + option_tags)


_CACHE: Final = BoundedCache(
    _build_echoed_fields,
    4096,
    lambda key: is_cacheable_layout(key[0]) and len(b"".join(key[1])) <= 3,
)
