"""Parses and formats FIX tag=value text. It shares no code with the gateway under test."""

import re
from collections.abc import Iterable

from bumpex.initiator import FixMessage
from bumpex.server.testing.reports.results import MASK, is_secret

FixPairs = list[tuple[int, str]]

SOH = "\x01"

_SEPARATORS = (SOH, "^A", "\\x01", "\\001", "\\u0001", "<SOH>", "\N{SYMBOL FOR START OF HEADING}")
_FIELD = re.compile(r"(?<![0-9])([0-9]{1,9})=((?:(?!\^A)[^|\x01])*)")


def normalize_separators(text: str) -> str:
    """Converts the text's field separator to SOH. `|` is the separator only if no other appears."""
    return text.replace(next((each for each in _SEPARATORS if each in text), "|"), SOH)


def parse_pairs(text: str) -> FixPairs:
    """Splits text into fields. A piece without a tag continues the last value, as in `58=a|b`."""
    pairs: FixPairs = []
    for piece in normalize_separators(text).removesuffix("\n").rstrip(SOH).split(SOH):
        if found := re.fullmatch(r"\s*([0-9]{1,9})=(.*)", piece, re.DOTALL):
            pairs.append((int(found[1]), found[2]))
        elif pairs and "=" not in piece:
            pairs[-1] = (pairs[-1][0], f"{pairs[-1][1]}|{piece}")
        else:
            raise ValueError(
                f"{piece.partition('=')[0][:30]!r} does not start TAG=VALUE, as in 35=D"
            )
    return pairs


def format_pairs(pairs: Iterable[tuple[int, str]]) -> str:
    fields = [f"{tag}={value}" for tag, value in pairs]
    text = " ".join(fields)
    separator = SOH if any(mark in text for mark in ("|", *_SEPARATORS)) else "|"
    return separator.join(fields)


def mask_passwords(text: str) -> str:
    return _FIELD.sub(lambda m: f"{m[1]}={MASK}" if is_secret(int(m[1]), m[2]) else m[0], text)


def decode_message(data: bytes) -> FixMessage:
    fields = (piece.partition(b"=") for piece in data.split(b"\x01"))
    return FixMessage((int(tag), value) for tag, _, value in fields if tag[:10].isdigit())


def message_from_pairs(pairs: Iterable[tuple[int, str]]) -> FixMessage:
    return FixMessage((tag, value.encode(errors="surrogateescape")) for tag, value in pairs)
