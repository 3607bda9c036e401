"""Looks up the names of fields and messages, for logs and reject texts."""

from bumpex.gateway.dictionary.loader import (
    LATEST_EDITION_NAME,
    pillar_dictionary,
    standard_dictionary,
)
from bumpex.gateway.dictionary.versions import FixVersion


def tag_name(tag: int, with_fix50: bool = True) -> str | None:
    """The name of a tag of any message that the exchange reads or writes, else None.

    Where FIX 4.4 renamed a field, this returns the newer name.
    """
    for version in (FixVersion.FIX44, FixVersion.FIX42):
        if field := standard_dictionary(version).fields.get(tag):
            return field.name
    field = pillar_dictionary(LATEST_EDITION_NAME).fields.get(tag)
    if field is None and with_fix50:
        field = standard_dictionary(FixVersion.FIX50SP2).fields.get(tag)
    return field.name if field else None


def message_name(msg_type: str) -> str | None:
    """The name of a message that the exchange reads or writes, else None."""
    message = standard_dictionary(FixVersion.FIX44).messages.get(msg_type.encode(errors="replace"))
    return message.name if message else None


def describe_tag(tag: int, with_fix50: bool = True) -> str:
    """Returns text such as "Symbol (55)", or "tag 999" for an unknown tag."""
    name = tag_name(tag, with_fix50)
    return f"{name} ({tag})" if name else f"tag {tag}"
