"""A first pass over a log: which sessions it has, who the client is, and what it has left out."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from bumpex.config.text_files import InputFileError
from bumpex.server.testing.fix_logs.reader import REQUEST_TYPES, LoggedMessage

MAX_SESSIONS = 100
MAX_GARBLED = 5
"""More wrong CheckSums than this, and than one in a hundred, mean that the log was edited."""
_PILLAR_TAG = 20009


@dataclass
class LoggedSide:
    """What one party of a session sent."""

    comp_id: str
    msg_types: Counter[str] = field(default_factory=Counter)
    next_seq_num: int = 0
    jumps: int = 0
    wrong_checksums: int = 0
    is_pillar: bool = False

    def add(self, message: LoggedMessage) -> None:
        tags = message.tags
        self.msg_types[tags[35][:2]] += 1
        self.is_pillar |= _PILLAR_TAG in tags
        self.wrong_checksums += looks_garbled(message)
        seq_num, new_seq_num = _number(tags.get(34)), _number(tags.get(36))
        if tags[35] == "A":
            self.next_seq_num = seq_num
        self.jumps += 0 < self.next_seq_num < seq_num
        self.next_seq_num = max(self.next_seq_num, seq_num + 1, new_seq_num)


@dataclass
class LoggedSession:
    client: LoggedSide
    exchange: LoggedSide

    @property
    def name(self) -> str:
        return f"{self.client.comp_id} to {self.exchange.comp_id}"

    @property
    def shows_garbled_messages(self) -> bool:
        limit = max(MAX_GARBLED, self.exchange.msg_types.total() // 100)
        return not self.client.wrong_checksums and self.exchange.wrong_checksums <= limit

    @property
    def omission(self) -> str | None:
        """What the log lacks of the session, if anything shows that it lacks something."""
        client, exchange = self.client, self.exchange
        if not (client.msg_types and exchange.msg_types):
            sender = "client" if client.msg_types else "exchange"
            return f"it has only the messages that the {sender} sent"
        if (client.jumps or exchange.jumps) and not client.msg_types["0"] + exchange.msg_types["0"]:
            return "its sequence numbers have gaps, and it has no Heartbeat"
        if client.jumps > exchange.msg_types["2"]:
            return "the client's sequence numbers have gaps that the exchange never saw"
        return None


def survey_sessions(messages: Iterable[LoggedMessage]) -> list[LoggedSession]:
    sessions: dict[frozenset[str], LoggedSession] = {}
    for message in messages:
        sender, target = message.tags[49], message.tags[56]
        if (session := sessions.get(key := frozenset((sender, target)))) is None:
            if len(sessions) == MAX_SESSIONS:
                raise InputFileError(
                    f"{message.location}: the log has over {MAX_SESSIONS} sessions; choose one"
                    " with --comp-id"
                )
            session = sessions[key] = LoggedSession(LoggedSide(sender), LoggedSide(target))
        (session.client if sender == session.client.comp_id else session.exchange).add(message)
    for session in sessions.values():
        # With no orders and no reports, whoever spoke first is taken for the client.
        if _client_votes(session.exchange) > _client_votes(session.client):
            session.client, session.exchange = session.exchange, session.client
    return list(sessions.values())


def looks_garbled(message: LoggedMessage) -> bool:
    """A wrong CheckSum on a Logon, or with a wrong BodyLength, comes of editing the log."""
    if message.tags[35] == "A" or message.has_right_checksum:
        return False
    body = "".join(f"{tag}={value}\x01" for tag, value in message.pairs[2:])
    return len(body.encode(errors="surrogateescape")) == _number(message.tags.get(9))


def _client_votes(side: LoggedSide) -> int:
    sent = side.msg_types
    return sum(sent[each] for each in REQUEST_TYPES) - sent["8"] - sent["9"]


def _number(text: str | None) -> int:
    return int(text) if text and text.isascii() and text.isdigit() and len(text) < 19 else 0
