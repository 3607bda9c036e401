"""Posts the mix's away quotes as its flood passes their places."""

import json
from contextlib import suppress
from http.client import HTTPConnection, ResponseNotReady

from benchmarks.mix import REQUESTS_PER_QUOTE, VENUES
from bumpex.server.tools.bench.load_client import REPLY_TIMEOUT_S
from bumpex.server.tools.bench.reply_counter import RunInvalid
from bumpex.server.tools.bench.server_process import HOST

HEADERS = {"Content-Type": "application/json"}


class AwayQuotePoster:
    """Each venue has a connection, whose answer is read only when its next quote is due."""

    def __init__(self, port: int, quotes: dict[int, dict[str, str]]) -> None:
        self._connections = {venue: HTTPConnection(HOST, port, REPLY_TIMEOUT_S) for venue in VENUES}
        self._pending = {
            place: (self._connections[quote["venue"]], json.dumps(quote).encode())
            for place, quote in quotes.items()
        }

    def gate(self, sent: int) -> int:
        if sent in self._pending:
            connection, body = self._pending.pop(sent)
            self._read_response(connection)
            connection.request("POST", "/api/away/quote", body, HEADERS)
        return (sent // REQUESTS_PER_QUOTE + 1) * REQUESTS_PER_QUOTE

    def close(self) -> None:
        for connection in self._connections.values():
            self._read_response(connection)
            connection.close()

    def _read_response(self, connection: HTTPConnection) -> None:
        with suppress(ResponseNotReady):  # It has sent nothing yet.
            answer = connection.getresponse()
            text = answer.read().decode()
            if answer.status >= 300:
                raise RunInvalid(f"an away quote was refused: {text}")
