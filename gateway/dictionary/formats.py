"""Format checks for FIX's data types. No number is converted, so none is too long to check."""

import re
from collections.abc import Callable

from bumpex.gateway.dictionary.model import FieldDefinition
from bumpex.gateway.dictionary.violations import SessionRejectReason, Violation
from bumpex.gateway.wire.bounded_cache import BoundedCache
from bumpex.gateway.wire.printable import printable
from bumpex.gateway.wire.tags import APPL_VER_ID
from bumpex.gateway.wire.timestamps import DATE_PATTERN, parse_timestamp

ValueCheck = Callable[[bytes], object]
"""Returns a true value if a field's value passes."""

_match_decimal = re.compile(rb"-?(?:\d++\.?\d*+|\.\d++)").fullmatch
_is_decimal = BoundedCache[bytes, bool](lambda value: bool(_match_decimal(value)), 8192).__getitem__
_is_month_year = re.compile(rb"\d{4}(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01]|w[1-5])?").fullmatch
_TIME = rb"(?:[01]\d|2[0-3]):[0-5]\d"
_SECONDS = rb":(?:[0-5]\d|60)(?:\.\d{1,12})?"
_ZONE = rb"(?:Z|[+-]\d\d(?::[0-5]\d)?)?"
_MULTIPLE_VALUE_TYPES = ("MultipleValueString", "MultipleCharValue", "MultipleStringValue")


def _is_timestamp(value: bytes) -> bool:
    return parse_timestamp(value) is not None


FORMAT_CHECKS: dict[str, ValueCheck | None] = {
    "Amt": _is_decimal,
    "Boolean": frozenset({b"Y", b"N"}).__contains__,
    "Char": re.compile(rb"[!-~]").fullmatch,
    "Country": None,
    "Currency": None,
    "Data": None,
    "DayOfMonth": re.compile(rb"0*+(?:[1-9]|[12]\d|3[01])").fullmatch,
    "Exchange": None,
    "Float": _is_decimal,
    "Int": re.compile(rb"-?\d+").fullmatch,
    "Length": bytes.isdigit,
    "LocalMktDate": re.compile(DATE_PATTERN).fullmatch,
    "MonthYear": _is_month_year,
    "MultipleCharValue": None,
    "MultipleStringValue": None,
    "MultipleValueString": None,
    "NumInGroup": bytes.isdigit,
    "Percentage": _is_decimal,
    "Price": _is_decimal,
    "PriceOffset": _is_decimal,
    "Qty": _is_decimal,
    "SeqNum": bytes.isdigit,
    "String": None,
    "TZTimeOnly": re.compile(rb"%b(?:%b)?%b" % (_TIME, _SECONDS, _ZONE)).fullmatch,
    "UTCDate": re.compile(DATE_PATTERN).fullmatch,
    "UTCDateOnly": re.compile(DATE_PATTERN).fullmatch,
    "UTCTimeOnly": re.compile(_TIME + _SECONDS).fullmatch,
    "UTCTimestamp": _is_timestamp,
    "XMLData": None,
}
"""The check for each data type, or None if the type accepts any bytes."""


def fast_check_for(field: FieldDefinition) -> ValueCheck | None:
    """A quick check that passes the usual values. `check_value` decides on any that it fails."""
    if field.values:
        return frozenset(field.values).__contains__
    if field.type == "Int":
        return bytes.isdigit
    return parse_timestamp if field.type == "UTCTimestamp" else FORMAT_CHECKS[field.type]


def check_value(field: FieldDefinition, value: bytes) -> Violation | None:
    is_well_formed = FORMAT_CHECKS[field.type]
    if is_well_formed and not is_well_formed(value):
        detail = f"is '{printable(value)}', which is no {field.type}"
        return Violation(SessionRejectReason.INCORRECT_FORMAT, field.tag, detail)
    if not field.values or all(each in field.values for each in _split_enum_values(field, value)):
        return None
    detail = f"is '{printable(value)}'"
    if field.tag == APPL_VER_ID:
        detail += "; send 7, 8 or 9, or leave it out"
        return Violation(SessionRejectReason.UNSUPPORTED_APPL_VERSION, field.tag, detail)
    return Violation(SessionRejectReason.VALUE_INCORRECT, field.tag, detail)


def _split_enum_values(field: FieldDefinition, value: bytes) -> list[bytes]:
    if field.type in _MULTIPLE_VALUE_TYPES:
        return value.split(b" ")
    if field.type == "Int":
        return [value.lstrip(b"0") or b"0"]
    return [value]
