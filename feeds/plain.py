"""The readable ("plain") form of a feed message, and names for the codes that feeds share."""

from collections.abc import Mapping
from typing import NamedTuple

from bumpex.feeds import codes
from bumpex.feeds.layout import Fields

PlainValue = int | str | list[str] | None
PlainFields = dict[str, PlainValue]


class Reading(NamedTuple):
    """One decoded message of a feed, in both wire form and plain form."""

    type: str
    seq: int
    time_ns: int
    """The event's time if it has one, else its packet's send time (ITCH: the previous event's)."""
    fields: Fields
    """The message as it is on the wire, under the specification's names."""
    plain: PlainFields
    """The message with readable names and decimal prices. `PLAIN_KEYS` lists the keys."""
    packet: Fields
    """The header of the packet or block that carried it."""


HALT_REASONS = {code: reason.value for reason, code in codes.HALT_REASONS.items()} | {
    "A": "information_requested",
    "E": "merger",
    "F": "etf_prices_unavailable",
    "N": "corporate_action",
    "O": "new_offering",
    "V": "indicative_value_unavailable",
    "Y": "sub_penny",
    "6": "suspended",
}

SHORT_SALE_STATES = {
    " ": "off",
    "~": "off",
    "A": "activated",
    "C": "continued",
    "D": "deactivated",
    "E": "in_effect",
}

_CONDITIONS = {
    "B": "average_price",
    "C": "cash",
    "E": "automatic",
    "F": "sweep",
    "H": "price_variation",
    "I": "odd_lot",
    "K": "rule_155",
    "L": "sold_last",
    "M": "official_close",
    "N": "next_day",
    "O": "opening",
    "P": "prior_reference_price",
    "Q": "official_open",
    "R": "seller",
    "T": "extended_hours",
    "U": "extended_hours_out_of_sequence",
    "V": "contingent",
    "X": "cross",
    "Z": "out_of_sequence",
    "4": "derivatively_priced",
    "5": "reopening",
    "6": "closing",
    "7": "qualified_contingent",
    "9": "corrected_close",
}


def code_name(names: Mapping[str, str], code: str) -> str | None:
    """The plain name of a code. An unknown code is returned as it is, and a blank one as None."""
    return names.get(code, code.strip(" ~\0") or None)


def digit(code: str) -> int | None:
    return int(code) if "0" <= code <= "9" else None


def condition_names(letters: str) -> list[str]:
    """The plain names of a trade's sale conditions. A regular trade has none."""
    return [_CONDITIONS.get(code, code) for code in letters if code not in " @\0"]
