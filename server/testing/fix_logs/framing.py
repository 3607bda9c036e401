"""Finds the FIX messages in a line of a log, whatever separates their fields or surrounds them.

Text here has one character for each byte, as Latin-1 decodes it, so BodyLength counts characters.
"""

import html
import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from bumpex.gateway.wire.tags import LENGTH_TAG_OF

SOH = "\x01"
MESSAGE_START = re.compile(r"8=FIXT?\.\d\.\d(?:SP\d)?(\D.{0,9}?)(?:9|35)=(\d{0,9})")
"""Group 1 is the separator, and group 2 is normally the BodyLength."""
_CHECKSUM = re.compile(r"\d{1,3}")
_BACKSLASH_ESCAPE = re.compile(r"\\(?:x([0-9a-fA-F]{2})|u([0-9a-fA-F]{4})|([\"'\\/]))")
_JSON_START = re.compile(r'\{\s*"')


class MessageFrame(NamedTuple):
    start: int
    end: int
    """Where the separator before CheckSum is, or -1 if the message is cut short."""
    separator: str
    checksum: str = ""


def find_frames(line: str) -> Iterator[MessageFrame]:
    start = MESSAGE_START.search(line)
    while start:
        separator = start[1]
        trailer = separator + "10="
        end = start.end() + int(start[2] or 0)
        if not line.startswith(trailer, end):
            # BodyLength is stale, or the separator is wider than the byte that it stands for.
            following = MESSAGE_START.search(line, start.end())
            while following and following[1] != separator and line[following.start() - 1] == "=":
                following = MESSAGE_START.search(line, following.end())  # One quoted in a Text.
            end = line.find(trailer, start.end(), following.start() if following else len(line))
        checksum = _CHECKSUM.match(line, end + len(trailer)) if end >= 0 else None
        end = end if checksum else -1
        yield MessageFrame(start.start(), end, separator, checksum[0] if checksum else "")
        start = MESSAGE_START.search(line, max(end, start.end()))


def opens_with_exact_message(text: str) -> bool:
    """Whether the text opens with a message whose BodyLength is right."""
    if (start := MESSAGE_START.match(text)) is None:
        return False
    body = text[start.end() :].replace(start[1], SOH)
    return body.startswith(SOH + "10=", int(start[2] or 0))


def unwrap_json(line: str) -> str:
    """Replaces a JSON object with its strings, decoded, those that hold a message coming last."""
    if "\\" not in line or (start := _JSON_START.search(line)) is None:
        return line
    if 0 <= line.find("=FIX") < start.start():
        return line  # The JSON is inside the message.
    try:
        text = line[start.start() :].encode("latin-1").decode(errors="surrogateescape")
        strings = sorted(_strings(json.loads(text)), key=lambda each: "8=FIX" in each)
        data = " ".join(strings).encode(errors="surrogateescape")
    except ValueError, RecursionError:
        return line
    return line[: start.start()] + data.decode("latin-1")


def _strings(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _strings(each)


def split_fields(line: str, frame: MessageFrame) -> list[tuple[int, str]]:
    """The fields up to CheckSum. A piece with no tag continues the last value, as in `58=a|b`."""
    text, separator = line[frame.start : frame.end], frame.separator
    pairs: list[tuple[int, str]] = []
    tails: dict[int, list[str]] = {}
    data_left = 0
    for piece in text.split(separator):
        tag, equals, value = piece.partition("=")
        if data_left <= 0 and equals and tag.isdecimal() and len(tag) < 10:
            number = int(tag)
            if number in LENGTH_TAG_OF:
                data_left = _data_length(pairs[-1], number, len(text)) - len(value)
            pairs.append((number, value))
        else:
            tails.setdefault(len(pairs) - 1, []).append(piece)
            data_left -= len(piece) + 1
    for index, tail in tails.items():
        number, value = pairs[index]
        pairs[index] = (number, (separator if len(separator) == 1 else SOH).join([value, *tail]))
    if not text.isascii() or text.count("\\") > text.count(separator) * separator.count("\\"):
        return _decode_values(pairs, line, frame)
    return _decode_values(pairs, line, frame) if '""' in text or "&" in text else pairs


def _data_length(previous: tuple[int, str], data_tag: int, message_length: int) -> int:
    """The length that the field before a raw data field gives, or 0 if it cannot be right."""
    tag, text = previous
    is_length = tag == LENGTH_TAG_OF[data_tag] and text.isdecimal() and len(text) < 10
    return int(text) if is_length and int(text) < message_length else 0


def _decode_values(
    pairs: list[tuple[int, str]], line: str, frame: MessageFrame
) -> list[tuple[int, str]]:
    """Undoes the escapes of the quoted string or CSV cell that holds the message, then UTF-8."""
    is_quoted = line[frame.start - 1 : frame.start] == '"'
    # A BodyLength that fits the text as it stands shows that nothing in it is escaped.
    is_escaped = not opens_with_exact_message(line[frame.start : frame.end + 20])
    has_backslashes = frame.separator.startswith("\\") or (is_quoted and '\\"' in str(pairs))

    def decode(value: str) -> str:
        if is_escaped and has_backslashes:
            value = _BACKSLASH_ESCAPE.sub(_unescape, value)
        elif is_escaped and is_quoted:
            value = value.replace('""', '"')
        data = value.encode("latin-1").decode(errors="surrogateescape")
        return html.unescape(data) if frame.separator.startswith("&") else data

    return [(tag, decode(value)) for tag, value in pairs]


def _unescape(escape: re.Match[str]) -> str:
    if escape[2]:
        return chr(int(escape[2], 16)).encode(errors="replace").decode("latin-1")
    return escape[3] or chr(int(escape[1], 16))
