"""Posts the mix's away quotes as its flood passes their places."""

import json
from contextlib import suppress
from http.client import HTTPConnection, ResponseNotReady

from benchmarks.mix import QUOTE_EVERY, VENUES
from bumpex.server.tools.bench.line import PATIENCE_S
from bumpex.server.tools.bench.subject import HOST
from bumpex.server.tools.bench.tally import Spoiled

HEADERS = {"Content-Type": "application/json"}


class Quoter:
    """Each venue has a connection, whose answer is read only when its next quote is due."""

    def __init__(self, port: int, quotes: dict[int, dict[str, str]]) -> None:
        self._venues = {venue: HTTPConnection(HOST, port, PATIENCE_S) for venue in VENUES}
        self._waiting = {
            place: (self._venues[quote["venue"]], json.dumps(quote).encode())
            for place, quote in quotes.items()
        }

    def gate(self, sent: int) -> int:
        if sent in self._waiting:
            connection, body = self._waiting.pop(sent)
            self._hear(connection)
            connection.request("POST", "/api/away/quote", body, HEADERS)
        return (sent // QUOTE_EVERY + 1) * QUOTE_EVERY

    def close(self) -> None:
        for connection in self._venues.values():
            self._hear(connection)
            connection.close()

    def _hear(self, connection: HTTPConnection) -> None:
        with suppress(ResponseNotReady):  # It has sent nothing yet.
            answer = connection.getresponse()
            text = answer.read().decode()
            if answer.status >= 300:
                raise Spoiled(f"an away quote was refused: {text}")
