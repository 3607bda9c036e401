"""Translates ITCH messages into plain form, and finds the date of their times of day."""

from datetime import date

from bumpex.feeds import eastern
from bumpex.feeds.itch.decoder import decode
from bumpex.feeds.itch.layouts import END_OF_SESSION
from bumpex.feeds.itch.plain_fields import PLAIN_FIELDS
from bumpex.feeds.layout import DecodedPacket
from bumpex.feeds.plain import Reading

PLAIN_KEYS = {name: tuple(getters) for name, getters in PLAIN_FIELDS.values()} | {
    "heartbeat": (),
    "end_of_session": (),
}

_EPOCH = date(1970, 1, 1)


class ItchReader:
    """A heartbeat or unknown message has no time, so it takes that of the latest message."""

    def __init__(self) -> None:
        self._timestamp = 0

    def read(self, data: bytes) -> list[Reading]:
        return self.translate(decode(data))

    def translate(self, packet: DecodedPacket, day: date = _EPOCH) -> list[Reading]:
        """Our sessions are named for their date. `day` is the date of any session that is not."""
        header = packet.header
        midnight_ns = eastern.midnight_ns(_date_of(header["Session"]) or day)
        if not packet.messages:
            name = "end_of_session" if header["MessageCount"] == END_OF_SESSION else "heartbeat"
            time_ns = midnight_ns + self._timestamp
            return [Reading(name, header["SequenceNumber"], time_ns, {}, {}, header)]
        readings = []
        for seq, layout, fields in packet.messages:
            name, getters = PLAIN_FIELDS[layout]
            plain = {key: get(fields) for key, get in getters.items()}
            self._timestamp = fields.get("Timestamp", self._timestamp)
            time_ns = midnight_ns + self._timestamp
            readings.append(Reading(name, seq, time_ns, fields, plain, header))
        return readings


def _date_of(session: str) -> date | None:
    try:
        day = date.fromisoformat(session.rstrip(" "))
    except ValueError:
        return None
    return day if _EPOCH <= day < date.max.replace(month=1) else None
