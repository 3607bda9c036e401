"""The outside captures, and the values that their README lists for each."""

import re
from typing import NamedTuple

from bumpex.feeds.pcap import read_pcap
from tests.support.shared_data import SHARED

FOLDER = SHARED / "captures"

_PAIR = re.compile(r'(\w+)=("[^"]*"|\d+ x \w\w|\S+)')
_APPENDAGES = {"best bid": "BestBid", "best offer": "BestOffer"}


class ListedPacket(NamedTuple):
    destination: tuple[str, int]
    payload: bytes
    header: dict
    messages: list[dict]


def names(*feeds):
    return [f"{feed}/{path.stem}" for feed in feeds for path in sorted(FOLDER.glob(f"{feed}/*"))]


def datagrams(name):
    with (FOLDER / f"{name}.pcap").open("rb") as file:
        return list(read_pcap(file))


def listed(name):
    """Returns the packet as the README lists it. Even the payload's offset comes from there."""
    section = (FOLDER / "README.md").read_text().split(f"### {name}.pcap\n")[1].split("\n#")[0]
    where = re.search(r"to ([\d.]+):(\d+)\. Payload: (\d+) bytes at file offset (\d+)", section)
    host, (port, size, offset) = where[1], map(int, where.groups()[1:])
    header, *lines = re.findall(r"^    (.+?): (.*)", section, re.MULTILINE)
    messages = []
    for label, text in lines:
        if xdp := re.fullmatch(r"(\d+) .* \((\d+) bytes\)", label):
            messages.append({"MsgSize": int(xdp[2]), "MsgType": int(xdp[1])})
        elif label == "header":
            messages.append({})
        messages[-1] |= _values(text, _APPENDAGES.get(label, ""))
    payload = (FOLDER / f"{name}.pcap").read_bytes()[offset : offset + size]
    return ListedPacket((host, port), payload, _values(header[1]), messages)


def _values(text, prefix=""):
    return {prefix + name: _value(name, value) for name, value in _PAIR.findall(text)}


def _value(name, text):
    if text.startswith('"'):
        return text[1:-1].replace("\\0", "\0")
    if name.startswith("Reserved") or name == "SessionState":
        times, _, digits = text.rpartition(" x ")
        return bytes.fromhex(digits).decode() * int(times or 1)
    return int(text.replace(".", ""))
