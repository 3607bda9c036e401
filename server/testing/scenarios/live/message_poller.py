"""Follows a live server's FIX messages through its control API."""

from collections.abc import Iterator
from typing import NamedTuple

from bumpex.server.testing.scenarios.live.api_client import ControlApiClient
from bumpex.server.testing.scenarios.tag_value import FixPairs, parse_pairs

PAGE_SIZE = 500
BINARY_PREFIX = "8=PILLAR|"
"""How the log's text of a binary message begins. Its pairs are those of that text."""


class RecordedFixMessage(NamedTuple):
    time_ns: int | None
    session: str
    inbound: bool
    """True for a message from the client to the exchange."""
    pairs: FixPairs
    """A byte that is not UTF-8 is kept as `surrogateescape` keeps it."""


class MessageLogPoller:
    def __init__(
        self,
        api: ControlApiClient,
        session: str = "",
        from_start: bool = False,
        inbound_only: bool = False,
    ) -> None:
        """With `inbound_only`, the messages that `lose_inbound` discarded are given too."""
        self._inbound_only = inbound_only
        self.missed = 0
        """How many messages dropped out of the server's log before they were read."""
        self._api = api
        self._query = {"session": session} if session else {}
        self._query |= {"direction": "in"} if inbound_only else {}
        self._cursor = 0 if from_start else api.get("/api/messages", limit=1)["cursor"]

    def poll(self) -> Iterator[RecordedFixMessage]:
        more = True
        while more:
            page = self._api.get(
                "/api/messages", after=self._cursor, limit=PAGE_SIZE, **self._query
            )
            self._cursor, more = page["cursor"], page["more"]
            self.missed += int(page["missed"])
            for each in page["messages"]:
                pairs = [(int(field["tag"]), field["value"]) for field in each["fields"]]
                if each["text"].startswith(BINARY_PREFIX):
                    pairs = parse_pairs(each["text"])
                for index in each.get("latin_1_fields", ()):  # Release 0.1.0 does not say.
                    tag, text = pairs[index]
                    pairs[index] = (tag, text.encode("latin-1").decode(errors="surrogateescape"))
                if pairs and (self._inbound_only or not each["fault"]):
                    yield RecordedFixMessage(
                        each["time_ns"], each["session"], each["direction"] == "in", pairs
                    )
