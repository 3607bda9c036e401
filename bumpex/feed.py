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
from bumpex.feed_recorder import MAX_RECORDING_BYTES

CHUNK_BYTES = 65_536
POLL_S = 0.005
MAX_MESSAGES_IN_ERROR = 10
PCAP_HEADER_BYTES = 24

_CTA_TYPES = (
    "start_of_day end_of_day heartbeat reset recovery_site start_of_test_cycle end_of_test_cycle"
    " finra_open finra_close reference status bands auction_status circuit_breaker"
    " circuit_breaker_levels unknown"
)
_TYPES_BY_FEED = {
    "xdp": (
        "reset time_reference mapping clear status add modify replace delete execution"
        " non_displayed_trade trade_cancel imbalance cross cross_correction retail_interest summary"
        " refresh_header add_refresh unavailable unknown heartbeat"
    ),
    "cqs": f"{_CTA_TYPES} quote",
    "cts": f"{_CTA_TYPES} trade trade_cancel trade_correction limit_state",
    "itch": (
        "system_event mapping status short_sale circuit_breaker imbalance cross add execution"
        " cancel delete replace non_displayed_trade trade_cancel market_maker auction_status"
        " circuit_breaker_levels ipo_quoting_period operational_halt retail_interest unknown"
        " heartbeat end_of_session"
    ),
    "bbo": (
        "reset time_reference mapping clear status quote refresh_header unavailable unknown"
        " heartbeat"
    ),
    "trades": (
        "reset mapping clear status trade trade_cancel trade_correction summary unavailable unknown"
        " heartbeat"
    ),
}
MESSAGE_TYPES = {feed: types.split() for feed, types in _TYPES_BY_FEED.items()}
"""A copy of the types in `bumpex.feeds.reading`, which the client may not import."""


class FeedMessage(Mapping[str, Any]):
    """A feed message, as a mapping with the keys of `bumpex feed --json`.

    `type` and `symbol` are attributes too. Prices are text, such as "10.05".
    """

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
    """Reads one feed's messages in order, from its first, without the heartbeats.

    `LocalExchange.feed` makes one. `name` is the feed, and `pcap` is the path of its recording.
    """

    def __init__(self, name: str, pcap: Path, timeout: float) -> None:
        self.name, self.pcap, self._timeout = name, pcap, timeout
        self._recording = pcap.open("rb")
        self._decoder_log = pcap.with_suffix(".log")
        arguments = ["feed", name, "--json", "--heartbeats", "--read", "/dev/stdin"]
        with self._decoder_log.open("wb") as log:
            self._decoder = process.start(arguments, subprocess.PIPE, log, reads_stdin=True)
        assert self._decoder.stdin and self._decoder.stdout
        self._in, self._out = self._decoder.stdin.fileno(), self._decoder.stdout.fileno()
        os.set_blocking(self._in, False)
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._out, selectors.EVENT_READ)
        self._unsent = self._partial_line = b""
        self._unread: deque[FeedMessage] = deque()
        self._decoding = False
        # Wait for the decoder to start, so that its start-up is not charged to the first read.
        deadline = time.monotonic() + timeout
        while pcap.stat().st_size > PCAP_HEADER_BYTES and not self._decoding:
            if time.monotonic() > deadline:
                break
            self._decode_more()

    def receive(self, timeout: float | None = None) -> FeedMessage:
        """Returns the next message.

        Raises TimeoutError if none comes in `timeout` seconds, which defaults to the
        LocalExchange's, and OSError if the decoder's process has ended.
        """
        deadline = time.monotonic() + (self._timeout if timeout is None else timeout)
        while not self._unread:
            self._decode_more()
            if not self._unread and time.monotonic() >= deadline:
                raise TimeoutError(f"no {self.name} message came{self._full_note()}")
        return self._unread.popleft()

    def wait_for(self, type: str, timeout: float | None = None, **values: object) -> FeedMessage:
        """Returns the next message of this type with these values, and discards those before it.

        Prices are compared as numbers, and a symbol's suffix may have any feed's spelling. Raises
        ValueError at once if the feed has no such type, and TimeoutError if no such message comes
        in `timeout` seconds.
        """
        __tracebackhide__ = True
        if type not in (known := MESSAGE_TYPES.get(self.name, [type])):
            raise ValueError(f"{self.name} type {type!r} is not one of {', '.join(known)}")
        deadline = time.monotonic() + (self._timeout if timeout is None else timeout)
        near: deque[FeedMessage] = deque(maxlen=MAX_MESSAGES_IN_ERROR)
        types: set[str] = set()
        with suppress(TimeoutError):
            while not types or self._unread or time.monotonic() < deadline:
                message = self.receive(deadline - time.monotonic())
                types.add(message.type)
                if message.type == type:
                    if all(_has_value(message, key, value) for key, value in values.items()):
                        return message
                    near.append(message)
        seen = (
            "".join(f"\n  {each}" for each in near) or f" {', '.join(sorted(types)) or 'nothing'}"
        )
        where = f"{self.name}{self._full_note()}"
        raise TimeoutError(f"no {type!r} with {values} came on {where}; saw{seen}")

    def close(self) -> None:
        """Stops the decoder. The LocalExchange does this when it is closed or reset."""
        self._decoder.kill()
        process.stop(self._decoder)
        self._selector.close()
        self._recording.close()

    def _full_note(self) -> str:
        return ": the recording is full" if self._recording.tell() >= MAX_RECORDING_BYTES else ""

    def _decode_more(self) -> None:
        self._unsent = self._unsent or self._recording.read(CHUNK_BYTES)
        with suppress(BlockingIOError, BrokenPipeError):
            self._unsent = self._unsent[os.write(self._in, self._unsent) :]
        if self._selector.select(POLL_S):
            data = os.read(self._out, CHUNK_BYTES)
            if not data:
                raise OSError(f"the {self.name} decoder ended: {self._decoder_log.read_text()}")
            *lines, self._partial_line = (self._partial_line + data).split(b"\n")
            messages = (FeedMessage(json.loads(line)) for line in lines)
            self._unread.extend(each for each in messages if each.type != "heartbeat")
            self._decoding = True


def _has_value(message: FeedMessage, key: str, wanted: object) -> bool:
    is_other_spelling = key == "symbol" and wanted in message.get("spellings", ())
    return is_other_spelling or _is_equal(message.get(key), wanted)


def _is_equal(actual: object, wanted: object) -> bool:
    """Compares prices as numbers, so that 10.5 equals a feed's "10.50" text."""
    if isinstance(actual, str) and "." in actual:
        with suppress(ArithmeticError):
            return Decimal(actual) == Decimal(str(wanted))
    return actual == wanted
