"""Checks that each message that a step sends reaches the exchange.

A message has arrived once the gateway has read it or a resent copy of it, or if the connection
that it was written to is still open. The gateway keeps no record of garbled bytes, so they count
as having arrived unless the line was down or an earlier message on it was lost.
"""

import re
from dataclasses import dataclass

from bumpex.config.field_types import NS_PER_S
from bumpex.server.control.inbound_messages import is_garbled
from bumpex.server.testing.scenarios.party_link import PartyLink
from bumpex.server.testing.scenarios.venue import ScenarioVenue

POLL_EVERY = 1_000
"""How many messages are sent between two readings of a live server's message log."""
RESEND_WAIT_NS = NS_PER_S

_GAP_FILLED_TYPES = (b"0", b"1", b"2", b"4")
_KEY_FIELD = re.compile(rb"\x01(11|34|35|49)=([^\x01]*)")

type _MessageKey = tuple[bytes | None, ...]


@dataclass(eq=False, slots=True)
class ScriptedMessage:
    where: str
    party: PartyLink
    data: bytes
    connection_id: int | None
    """None if the line was down when the step ran."""

    @property
    def is_line_open(self) -> bool:
        return self.connection_id is not None and self.connection_id == self.party.connection_id

    def __str__(self) -> str:
        cause = "was down" if self.connection_id is None else "closed before it was read"
        return (
            f"{self.party.comp_id}'s message at {self.where} never reached the exchange:"
            f" the line {cause}, and it was not resent"
        )


class DeliveryTracker:
    def __init__(self, venue: ScenarioVenue, max_message_bytes: int) -> None:
        self.unknown_count = 0
        """How many messages on closed lines left a live server's log before it was read."""
        self._venue, self._max_message_bytes = venue, max_message_bytes
        self._unconfirmed: dict[ScriptedMessage, None] = {}
        self._by_key: dict[_MessageKey, list[ScriptedMessage]] = {}
        self._sent_count = 0

    @property
    def has_unconfirmed(self) -> bool:
        return bool(self._unconfirmed)

    def add_latest(self, party: PartyLink, where: str) -> None:
        """Tracks the message that the party has just sent for a step."""
        key = _key_of(party.last_outbound)
        if party.is_dropped and key[0] in _GAP_FILLED_TYPES:
            return  # The scenario chose to lose the line, and FIX never resends these.
        message = ScriptedMessage(where, party, party.last_outbound, party.connection_id)
        self._unconfirmed[message] = None
        self._by_key.setdefault(key, []).append(message)
        self._sent_count += 1
        if self._sent_count % POLL_EVERY == 0:
            self._poll()

    def on_read(self, data: bytes) -> None:
        # After a sequence reset, a number that is used again belongs to the latest message.
        if messages := self._by_key.get(key := _key_of(data)):
            del self._unconfirmed[messages.pop()]
            if not messages:
                del self._by_key[key]

    def find_lost(self) -> list[ScriptedMessage]:
        """The messages that have not arrived, oldest first. Call when the delay is empty."""
        if all(each.is_line_open for each in self._unconfirmed):
            return []
        self._poll()
        lost: list[ScriptedMessage] = []
        dead_lines: set[int | None] = {None}
        for each in self._unconfirmed:
            if not each.is_line_open and (
                each.connection_id in dead_lines
                or not is_garbled(each.data, self._max_message_bytes)
            ):
                lost.append(each)
                dead_lines.add(each.connection_id)
        return lost

    def wait_for_resends(self) -> list[ScriptedMessage]:
        """Gives the parties time to log on again and resend. Returns what is lost even so."""
        self._venue.drain_delay()
        if not (lost := self.find_lost()):
            return []
        venue = self._venue
        wait_ns = max(each.party.reconnect_wait_ns() for each in lost) + RESEND_WAIT_NS
        venue.run_until(venue.now_ns() + wait_ns + 8 * venue.leg_ns, lambda: not self._unconfirmed)
        venue.drain_delay()
        return self.find_lost()

    def _poll(self) -> None:
        if self._venue.poll_reads():
            return
        written = [each for each in self._unconfirmed if each.connection_id is not None]
        self.unknown_count += sum(not each.is_line_open for each in written)
        for each in written:
            del self._unconfirmed[each]
            self._by_key[_key_of(each.data)].remove(each)
        self._by_key = {key: messages for key, messages in self._by_key.items() if messages}


def _key_of(data: bytes) -> _MessageKey:
    """What a message shares with its resent copy.

    In a Logon, masking may alter the CompID. A binary message has none, so its ClOrdID stands in.
    """
    fields = dict(reversed(_KEY_FIELD.findall(data)))
    msg_type = fields.get(b"35")
    sender = None if msg_type == b"A" else fields.get(b"49", fields.get(b"11"))
    return msg_type, fields.get(b"34"), sender
