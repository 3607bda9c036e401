"""Sends as fast as the answers come, with a bounded number of requests in flight."""

import time
from collections.abc import Callable, Mapping

from bumpex.server.tools.bench.line import Line, serve_until, settle
from bumpex.server.tools.bench.script import Script

WINDOW = 256
NAP_S = 0.0002
"""Between reads. Waking the client for each reply would cost both ends, and the baseline most."""

Gate = Callable[[int], int]
"""Told how many requests have gone, it says how many may have gone before it is asked again."""


class Flood:
    def __init__(
        self, line: Line, script: Script, window: int = WINDOW, gate: Gate | None = None
    ) -> None:
        self._line, self._window, self._gate = line, window, gate
        self._answered_before = line.requests
        self._messages = line.prepare(script)
        self._sent = 0

    def top_up(self) -> bool:
        """Returns whether all is sent. It waits for room for a batch, to save system calls."""
        total = len(self._messages)
        end = min(total, self._line.tally.answers - self._answered_before + self._window)
        if end == total or end - self._sent >= self._window // 4:
            while self._sent < end:
                stop = min(end, self._gate(self._sent)) if self._gate else end
                self._line.send(b"".join(self._messages[self._sent : stop]))
                self._sent = stop
        return self._sent == total


def flood_s(
    scripts: Mapping[Line, Script], window: int = WINDOW, gate: Gate | None = None
) -> float:
    """From the first request to the last reply."""
    floods = [Flood(line, script, window, gate) for line, script in scripts.items()]

    def all_sent() -> bool:
        finished = [flood.top_up() for flood in floods]
        time.sleep(NAP_S)
        return all(finished)

    start_s = time.monotonic()
    serve_until(list(scripts), all_sent)
    settle(list(scripts))
    return time.monotonic() - start_s
