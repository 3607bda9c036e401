"""The validated field types that config files, scenarios and the control API share."""

import datetime
import re
from collections.abc import Callable
from decimal import Decimal
from difflib import get_close_matches
from typing import Annotated, Any, NamedTuple

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    WithJsonSchema,
    model_validator,
)
from pydantic_core import PydanticCustomError

from bumpex.engine.prices import DOLLAR, parse_price
from bumpex.engine.rules import BPS_SCALE
from bumpex.engine.symbology import symbol_name

NS_PER_US = 1_000
NS_PER_S = 1_000_000_000
_NS_PER_UNIT = {
    "ns": 1,
    **dict.fromkeys(("us", "\N{MICRO SIGN}s", "\N{GREEK SMALL LETTER MU}s"), NS_PER_US),
    "ms": 1_000 * NS_PER_US,
    "s": NS_PER_S,
    **dict.fromkeys(("m", "min"), 60 * NS_PER_S),
    "h": 3600 * NS_PER_S,
}
_MAX_DURATION_NS = 366 * 24 * _NS_PER_UNIT["h"]
MAX_VALUE_CHARS = 300
"""The longest text that is read as a number, a price, a date, a time, an address or a symbol."""
MAX_INTEGER_DIGITS = 40


def suggest_choice(word: str, choices: list[str]) -> str:
    word = word[:60]
    close = get_close_matches(word.lower(), choices, n=1) or get_close_matches(
        word.upper(), choices, n=1
    )
    if close:
        return f"did you mean {close[0]!r}?"
    return f"choose from {', '.join(choices[:40])}" + (", ..." if len(choices) > 40 else "")


def normalize_key(key: object) -> str:
    return str(key).strip().lower().replace("-", "_")


def unknown_key_error(key: object, hint: str) -> PydanticCustomError:
    context = {"key": repr(str(key)[:60])[1:-1], "hint": hint}
    return PydanticCustomError("bad_key", "unknown key '{key}'; {hint}", context)


class StrictModel(BaseModel):
    """Takes keys in any letter case, and refuses one that it does not know, with a suggestion."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        known = [field.alias or name for name, field in cls.model_fields.items()]
        values: dict[str, Any] = {}
        for key, value in data.items():
            name = normalize_key(key)
            if name not in known or name in values:
                hint = "it is given twice" if name in values else suggest_choice(name, known)
                raise unknown_key_error(key, hint)
            values[name] = value
        return values


def _check_scalar(value: object) -> object:
    """Refuses a value that would be dear to convert, such as 1e999999999 as a whole number."""
    if isinstance(value, list | dict):
        raise ValueError("should be a single value")
    if isinstance(value, str) and len(value) > MAX_VALUE_CHARS:
        raise ValueError(f"longer than {MAX_VALUE_CHARS} characters")
    if (isinstance(value, Decimal) and abs(value.adjusted()) >= MAX_INTEGER_DIGITS) or (
        isinstance(value, int) and abs(value) >= 10**MAX_INTEGER_DIGITS
    ):
        raise ValueError(f"a number may have at most {MAX_INTEGER_DIGITS} digits")
    return value


def _scalar_validator(parse: Callable[[object], object]) -> BeforeValidator:
    return BeforeValidator(lambda value: parse(_check_scalar(value)))


def _parse_price(value: object) -> int:
    if isinstance(value, float | Decimal):
        number = Decimal(str(value))
        value = format(number, "f") if number.is_finite() and abs(number.adjusted()) < 30 else value
    return parse_price(str(value).strip())


def _parse_basis_points(value: object) -> int:
    points, rest = divmod(_parse_price(str(value).removesuffix("%")) * BPS_SCALE, 100 * DOLLAR)
    if rest:
        raise ValueError(f"{value} is finer than 0.01%")
    return points


def _parse_time_of_day(value: object) -> int:
    text = value.isoformat() if isinstance(value, datetime.time) else str(value).strip()
    match = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?", text)
    if match is None:
        raise ValueError(f"{text!r} is not a 24-hour time of day such as 15:50:00")
    hours, minutes, seconds, fraction = match.groups("0")
    return (int(hours) * 3600 + int(minutes) * 60 + int(seconds)) * NS_PER_S + int(
        fraction.ljust(9, "0")
    )


def _parse_duration(value: object) -> int:
    match = re.fullmatch(r"([0-9]{1,18}(?:\.[0-9]{1,9})?) *(\D+)", str(value).strip().lower())
    if match is None or match[2] not in _NS_PER_UNIT:
        raise ValueError(f"{value!r} is not a duration such as 700us, 1.5ms, 15s, 5m or 1h")
    duration_ns = Decimal(match[1]) * _NS_PER_UNIT[match[2]]
    if duration_ns % 1 or duration_ns > _MAX_DURATION_NS:
        raise ValueError(f"{value} is finer than a nanosecond, or longer than a year")
    return int(duration_ns)


def format_duration(duration_ns: int) -> str:
    unit = "us" if abs(duration_ns) < 10**7 else "ms" if abs(duration_ns) < 10**10 else "s"
    return f"{(Decimal(duration_ns) / _NS_PER_UNIT[unit]).normalize():f}{unit}"


def _parse_date(value: object) -> datetime.date:
    try:
        day = datetime.date.fromisoformat(str(value).strip())
    except ValueError:
        raise ValueError(f"{str(value)!r} is not a date such as 2017-07-24") from None
    if not 1990 <= day.year <= 2099:
        raise ValueError(f"{day} is not between 1990 and 2099")
    return day


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


def _parse_address(value: object) -> Address:
    host, _, port = str(value).strip().rpartition(":")
    if (
        not re.fullmatch(r"[\w.-]+", host)
        or not re.fullmatch(r"\d{1,5}", port)
        or not 0 < int(port) < 65536
    ):
        raise ValueError(f"{value!r} is not HOST:PORT, such as 239.255.35.1:35001")
    return Address(host, int(port))


def _to_upper(value: object) -> object:
    return value.strip().upper() if isinstance(value, str) else value


def _to_symbol_name(value: object) -> object:
    return symbol_name(value) if isinstance(value, str) else value


def _normalize_choice(value: object) -> object:
    return normalize_key(value).replace(" ", "_") if isinstance(value, str) else value


def _reject_bool(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"{value} is not a number")
    return value


def _string_schema(example: str) -> WithJsonSchema:
    return WithJsonSchema({"type": "string", "examples": [example]})


CaseInsensitive = BeforeValidator(_normalize_choice)
"""Accepts a choice in any letter case, with spaces or hyphens for underscores."""
OneOrMore = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
"""Accepts a single string in place of a list of one."""
Integer = Annotated[int, _scalar_validator(_reject_bool)]
Amount = Annotated[int, _scalar_validator(_parse_price), _string_schema("10.05")]
"""A sum that is written in dollars and stored in millionths of a dollar."""
Price = Annotated[Amount, Field(gt=0)]
BasisPoints = Annotated[
    int, _scalar_validator(_parse_basis_points), Field(gt=0, le=BPS_SCALE), _string_schema("1.5")
]
"""A ratio that is written as a percentage and stored in basis points."""
TimeOfDay = Annotated[int, _scalar_validator(_parse_time_of_day), _string_schema("15:50:00")]
"""Nanoseconds after midnight, on the wall clock in New York."""
Duration = Annotated[int, _scalar_validator(_parse_duration)]
"""A duration that is written with a unit and stored in nanoseconds."""
Date = Annotated[datetime.date, _scalar_validator(_parse_date)]
Destination = Annotated[Address, _scalar_validator(_parse_address)]
Symbol = Annotated[
    str, StringConstraints(pattern=r"^[A-Z][A-Z0-9.-]{0,9}$"), _scalar_validator(_to_symbol_name)
]
Mic = Annotated[str, StringConstraints(pattern=r"^[A-Z0-9]{4}$"), BeforeValidator(_to_upper)]
CompId = Annotated[str, StringConstraints(pattern=r"^[!-~]{1,32}$")]
Port = Annotated[Integer, Field(ge=0, le=65535)]
