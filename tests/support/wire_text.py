"""FIX as tests spell it, with | for SOH. simplefix reads it, so our own codec is not trusted."""

import re
from datetime import UTC, datetime

import simplefix

SOH = b"\x01"
CLOSED = "closed"
"""In a list of received messages, it marks where the exchange closed the connection."""


def wire(text):
    return text.replace("|", "\x01").encode("latin-1")


def frame(text, version="FIX.4.2"):
    """Returns the whole message whose fields, from 35 on, are `text`."""
    return complete(wire(f"8={version}|{text}"))


def complete(data):
    """Adds BodyLength and CheckSum where they are missing, and keeps wrong ones."""
    stated_trailer = re.search(rb"(?<=\x01)10=[^\x01]*\x01\Z", data)
    trailer = stated_trailer[0] if stated_trailer else b""
    begin_string, _, body = data.removesuffix(trailer).partition(SOH)
    if not body.startswith(b"9="):
        body = b"9=%d\x01%b" % (len(body), body)
    data = begin_string + SOH + body
    return data + (trailer or b"10=%03d\x01" % (sum(data) % 256))


def timestamp(epoch_ns):
    moment = datetime.fromtimestamp(epoch_ns // 10**9, UTC)
    return f"{moment:%Y%m%d-%H:%M:%S}.{epoch_ns // 10**6 % 1000:03}"


class CheckingParser:
    """Splits our output into messages, and checks the BodyLength and CheckSum of each."""

    def __init__(self):
        self._parser = simplefix.FixParser()

    def read(self, data):
        self._parser.append_buffer(data)
        messages = []
        while (message := self._parser.get_message()) is not None:
            assert message.encode() == message.encode(raw=True)
            messages.append(message)
        return messages
