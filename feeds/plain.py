"""Messages in plain words: the record, and the vocabulary that the feeds share."""

from collections.abc import Mapping
from typing import NamedTuple

from bumpex.feeds import codes
from bumpex.feeds.layout import Fields

PlainValue = int | str | list[str] | None
PlainFields = dict[str, PlainValue]


class Reading(NamedTuple):
    """One message of a feed."""

    type: str
    seq: int
    time_ns: int
    """When it happened, if the message says; otherwise when its packet was sent."""
    fields: Fields
    """The message as it is on the wire, under the specification's names."""
    plain: PlainFields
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


def code_name(words: Mapping[str, str], code: str) -> str | None:
    """A code's word. One that we do not know stands for itself, and a blank one for nothing."""
    return words.get(code, code.strip(" ~\0") or None)


def condition_names(letters: str) -> list[str]:
    """A trade's conditions, of which a regular trade has none."""
    return [_CONDITIONS.get(code, code) for code in letters if code not in " @\0"]
