"""Translates XDP messages into plain form, tracking symbol mappings and time references."""

from bumpex.feeds.layout import SECOND_NS, DecodedMessage, DecodedPacket, Fields
from bumpex.feeds.plain import Reading
from bumpex.feeds.xdp import layouts
from bumpex.feeds.xdp.decoder import decode
from bumpex.feeds.xdp.plain_fields import PLAIN_FIELDS, SymbolMapping

PLAIN_KEYS = {name: tuple(getters) for name, getters in PLAIN_FIELDS.values()} | {"heartbeat": ()}


class XdpReader:
    """Until a symbol's mapping has been read, its plain symbol and prices are None."""

    def __init__(self) -> None:
        self._mappings: dict[int, SymbolMapping] = {}
        self._time_references: dict[int, int] = {}
        """The second in the latest Source Time Reference of each matching engine partition."""

    def read(self, data: bytes) -> list[Reading]:
        return self.translate(decode(data))

    def translate(self, packet: DecodedPacket) -> list[Reading]:
        header = packet.header
        if not packet.messages:
            return [Reading("heartbeat", header["SeqNum"], _sent_ns(header), {}, {}, header)]
        return [self._translate_message(message, header) for message in packet.messages]

    def _translate_message(self, message: DecodedMessage, header: Fields) -> Reading:
        self._update_state(message)
        fields = message.fields
        mapping = self._mappings.get(fields["SymbolIndex"]) if "SymbolIndex" in fields else None
        name, getters = PLAIN_FIELDS[message.layout]
        plain = {key: get(fields, mapping) for key, get in getters.items()}
        time_ns = self._time_ns(fields, mapping, _sent_ns(header))
        return Reading(name, message.seq, time_ns, fields, plain, header)

    def _update_state(self, message: DecodedMessage) -> None:
        fields = message.fields
        if message.layout is layouts.MAPPING:
            symbol = fields["Symbol"].partition("\0")[0]
            mapping = SymbolMapping(symbol, fields["PriceScaleCode"], fields["SystemID"])
            self._mappings[fields["SymbolIndex"]] = mapping
        elif message.layout is layouts.TIME_REFERENCE:
            self._time_references[fields["ID"]] = fields["SourceTime"]
        elif message.layout is layouts.RESET:
            self._time_references.clear()

    def _time_ns(self, fields: Fields, mapping: SymbolMapping | None, sent_ns: int) -> int:
        nanos: int | None = fields.get("SourceTimeNS")
        if nanos is None:
            return sent_ns
        second = fields.get(
            "SourceTime", self._time_references.get(mapping.system_id) if mapping else None
        )
        if second is None:
            # With no time reference, use the last time with these nanoseconds before the send time.
            return sent_ns - (sent_ns - nanos) % SECOND_NS
        return int(second) * SECOND_NS + nanos


def _sent_ns(header: Fields) -> int:
    return int(header["SendTime"] * SECOND_NS + header["SendTimeNS"])
