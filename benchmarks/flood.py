"""Sends as fast as the answers come, with a bounded number of requests in flight."""

import time
from collections.abc import Callable, Mapping

from bumpex.server.tools.bench.load_client import LoadClient, await_replies, poll_until
from bumpex.server.tools.bench.load_script import LoadScript

MAX_IN_FLIGHT = 256
READ_INTERVAL_S = 0.0002
"""The pause between reads. Waking for each reply would slow both ends, and the baseline most."""

Gate = Callable[[int], int]
"""Takes the number of requests sent, and returns the total at which it must be called again."""


class FloodSender:
    def __init__(
        self,
        client: LoadClient,
        script: LoadScript,
        window: int = MAX_IN_FLIGHT,
        gate: Gate | None = None,
    ) -> None:
        self._client, self._window, self._gate = client, window, gate
        self._acks_before = client.requests
        self._messages = client.prepare(script)
        self._sent = 0

    def fill_window(self) -> bool:
        """Sends once a batch fits the window, to save system calls. Returns whether all is sent."""
        total = len(self._messages)
        end = min(total, self._client.replies.acks - self._acks_before + self._window)
        if end == total or end - self._sent >= self._window // 4:
            while self._sent < end:
                stop = min(end, self._gate(self._sent)) if self._gate else end
                self._client.send(b"".join(self._messages[self._sent : stop]))
                self._sent = stop
        return self._sent == total


def time_flood_s(
    scripts: Mapping[LoadClient, LoadScript], window: int = MAX_IN_FLIGHT, gate: Gate | None = None
) -> float:
    """Sends the scripts, and returns the seconds from the first request to the last reply."""
    floods = [FloodSender(client, script, window, gate) for client, script in scripts.items()]

    def all_sent() -> bool:
        finished = [flood.fill_window() for flood in floods]
        time.sleep(READ_INTERVAL_S)
        return all(finished)

    start_s = time.monotonic()
    poll_until(list(scripts), all_sent)
    await_replies(list(scripts))
    return time.monotonic() - start_s
