"""Reads a feed in a test. `bumpex feed` decodes the recording as it grows."""

import json
import os
import selectors
import subprocess
import time
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

from bumpex import process
from bumpex.recorder import MAX_RECORDING_BYTES

CHUNK_BYTES = 65_536
POLL_S = 0.005
MOST_QUOTED = 10
EMPTY_BYTES = 24
"""A pcap file's header."""


class FeedMessage(Mapping[str, Any]):
    """One message, under the keys of `bumpex feed --json`."""

    def __init__(self, values: dict[str, Any]) -> None:
        self._values = values
        self.type: str = values["type"]
        self.symbol: str | None = values.get("symbol")

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr({key: value for key, value in self.items() if key not in ("fields", "packet")})


class Feed:
    """Every message since the exchange started, in order and but for heartbeats."""

    def __init__(self, name: str, pcap: Path, timeout: float) -> None:
        self.name, self.pcap, self._timeout = name, pcap, timeout
        self._recording = pcap.open("rb")
        self._remarks = pcap.with_suffix(".log")
        arguments = ["feed", name, "--json", "--heartbeats", "--read", "/dev/stdin"]
        with self._remarks.open("wb") as remarks:
            self._decoder = process.start(arguments, subprocess.PIPE, remarks, reads_stdin=True)
        assert self._decoder.stdin and self._decoder.stdout
        self._in, self._out = self._decoder.stdin.fileno(), self._decoder.stdout.fileno()
        os.set_blocking(self._in, False)
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._out, selectors.EVENT_READ)
        self._unsent = self._half_line = b""
        self._unread: deque[FeedMessage] = deque()
        self._decoding = False
        # Otherwise a short timeout would measure the decoder's start, and not the feed's silence.
        deadline = time.monotonic() + timeout
        while pcap.stat().st_size > EMPTY_BYTES and not self._decoding:
            if time.monotonic() > deadline:
                break
            self._decode_more()

    def receive(self, timeout: float | None = None) -> FeedMessage:
        """The next message. Raises TimeoutError if none comes."""
        deadline = time.monotonic() + (self._timeout if timeout is None else timeout)
        while not self._unread:
            self._decode_more()
            if not self._unread and time.monotonic() >= deadline:
                full = self._recording.tell() >= MAX_RECORDING_BYTES
                raise TimeoutError(f"no {self.name} message came{': the recording is full' * full}")
        return self._unread.popleft()

    def wait_for(self, type: str, timeout: float | None = None, **values: object) -> FeedMessage:
        """Passes over messages until one of this type has these values."""
        __tracebackhide__ = True
        deadline = time.monotonic() + (self._timeout if timeout is None else timeout)
        near: deque[FeedMessage] = deque(maxlen=MOST_QUOTED)
        types: set[str] = set()
        with suppress(TimeoutError):
            while not types or self._unread or time.monotonic() < deadline:
                message = self.receive(deadline - time.monotonic())
                types.add(message.type)
                if message.type == type:
                    if all(_same(message.get(key), value) for key, value in values.items()):
                        return message
                    near.append(message)
        seen = (
            "".join(f"\n  {each}" for each in near) or f" {', '.join(sorted(types)) or 'nothing'}"
        )
        raise TimeoutError(f"no {type!r} with {values} came on {self.name}; saw{seen}")

    def close(self) -> None:
        self._decoder.kill()
        process.stop(self._decoder)
        self._selector.close()
        self._recording.close()

    def _decode_more(self) -> None:
        self._unsent = self._unsent or self._recording.read(CHUNK_BYTES)
        with suppress(BlockingIOError, BrokenPipeError):
            self._unsent = self._unsent[os.write(self._in, self._unsent) :]
        if self._selector.select(POLL_S):
            data = os.read(self._out, CHUNK_BYTES)
            if not data:
                raise OSError(f"the {self.name} decoder ended: {self._remarks.read_text()}")
            *lines, self._half_line = (self._half_line + data).split(b"\n")
            messages = (FeedMessage(json.loads(line)) for line in lines)
            self._unread.extend(each for each in messages if each.type != "heartbeat")
            self._decoding = True


def _same(actual: object, wanted: object) -> bool:
    """Prices are text on a feed, and 10.5 is the same price as "10.50"."""
    if isinstance(actual, str) and "." in actual:
        with suppress(ArithmeticError):
            return Decimal(actual) == Decimal(str(wanted))
    return actual == wanted
