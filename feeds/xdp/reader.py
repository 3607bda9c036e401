"""Reads XDP into plain words, following its symbol mappings and time references."""

from bumpex.feeds.layout import SECOND_NS, Fields, Message, Packet
from bumpex.feeds.plain import Reading
from bumpex.feeds.xdp import layouts
from bumpex.feeds.xdp.decoder import decode
from bumpex.feeds.xdp.vocabulary import VOCABULARY, Listing

PLAIN_KEYS = {name: tuple(getters) for name, getters in VOCABULARY.values()} | {"heartbeat": ()}


class XdpReader:
    """Until a symbol's mapping has been read, its plain symbol and prices are None."""

    def __init__(self) -> None:
        self._listings: dict[int, Listing] = {}
        self._seconds: dict[int, int] = {}
        """The latest time reference of each partition."""

    def read(self, data: bytes) -> list[Reading]:
        return self.translate(decode(data))

    def translate(self, packet: Packet) -> list[Reading]:
        header = packet.header
        if not packet.messages:
            return [Reading("heartbeat", header["SeqNum"], _sent_ns(header), {}, {}, header)]
        return [self._reading(message, header) for message in packet.messages]

    def _reading(self, message: Message, header: Fields) -> Reading:
        self._remember(message)
        fields = message.fields
        listing = self._listings.get(fields["SymbolIndex"]) if "SymbolIndex" in fields else None
        name, getters = VOCABULARY[message.layout]
        plain = {key: get(fields, listing) for key, get in getters.items()}
        time_ns = self._time_ns(fields, listing, _sent_ns(header))
        return Reading(name, message.seq, time_ns, fields, plain, header)

    def _remember(self, message: Message) -> None:
        fields = message.fields
        if message.layout is layouts.MAPPING:
            symbol = fields["Symbol"].partition("\0")[0]
            listing = Listing(symbol, fields["PriceScaleCode"], fields["SystemID"])
            self._listings[fields["SymbolIndex"]] = listing
        elif message.layout is layouts.TIME_REFERENCE:
            self._seconds[fields["ID"]] = fields["SourceTime"]
        elif message.layout is layouts.RESET:
            self._seconds.clear()

    def _time_ns(self, fields: Fields, listing: Listing | None, sent_ns: int) -> int:
        nanos: int | None = fields.get("SourceTimeNS")
        if nanos is None:
            return sent_ns
        second = fields.get("SourceTime", self._seconds.get(listing.system_id) if listing else None)
        if second is None:
            # Without a reference, take the last such instant before the packet left.
            return sent_ns - (sent_ns - nanos) % SECOND_NS
        return int(second) * SECOND_NS + nanos


def _sent_ns(header: Fields) -> int:
    return int(header["SendTime"] * SECOND_NS + header["SendTimeNS"])
