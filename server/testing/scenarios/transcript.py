"""What passed in a scenario: told as it happens, and kept for the report."""

from collections import deque
from collections.abc import Callable, Collection
from typing import NamedTuple

from bumpex.initiator import FixMessage
from bumpex.server.market.calendar import clock_text
from bumpex.server.testing.reports.results import Evidence, fix_evidence
from bumpex.server.testing.scenarios.observed import Observed

Narrator = Callable[[int, str, object], None]
"""Is told the time, who or which feed, and what."""

MOST_KEPT = 200
EXCHANGE = "exchange"


class _Entry(NamedTuple):
    time_ns: int
    sender: str
    receiver: str
    what: FixMessage | str


class Transcript:
    def __init__(self, wall_ns: Callable[[], int], narrate: Narrator | None) -> None:
        self.narrate = narrate
        self._wall_ns = wall_ns
        self._entries: deque[_Entry] = deque(maxlen=MOST_KEPT)

    def tell(self, who: str, what: object) -> None:
        if self.narrate is not None:
            self.narrate(self._wall_ns(), who, what)

    def step(self, name: str, text: str) -> None:
        self.tell(name, text)
        self._entries.append(_Entry(self._wall_ns(), "step", "", f"{name}: {text}"))

    def sent(self, party: str, message: FixMessage) -> None:
        self._entries.append(_Entry(self._wall_ns(), party, EXCHANGE, message))

    def received(self, party: str, seen: Observed) -> None:
        self.tell(party, seen)
        what = seen.message or str(seen.values["status"])
        self._entries.append(_Entry(self._wall_ns(), EXCHANGE, party, what))

    def evidence(self, at_fault: Collection[FixMessage]) -> list[Evidence]:
        faulty = {id(each) for each in at_fault}
        return [
            Evidence(clock_text(time_ns), sender, receiver, what)
            if isinstance(what, str)
            else fix_evidence(clock_text(time_ns), sender, receiver, what.pairs, id(what) in faulty)
            for time_ns, sender, receiver, what in self._entries
        ]
