"""Publishers that are already in the core session, and whose output is read straight back."""

from bumpex.engine.market_events import DayStarted, PhaseChanged
from bumpex.engine.prices import parse_price as px
from bumpex.engine.securities import Security
from bumpex.engine.states import Phase
from bumpex.feeds.cta.publisher import SipPublisher
from bumpex.feeds.itch.publisher import ItchPublisher
from bumpex.feeds.reading import PLAIN_KEYS, FeedReader
from bumpex.feeds.xdp.publisher import XdpPublisher
from tests.support.times import SECOND_NS, START_NS

NOW = START_NS
SECOND = NOW // SECOND_NS
"""The same moment, in seconds since the epoch."""
ABCD = Security("ABCD", px("10"), "XASE")
DEAR = Security("DEAR", px("585"), "XNAS", luld_tier=1)
OPENING = (DayStarted((ABCD, DEAR)), PhaseChanged(Phase.CORE))


def xdp_publisher():
    return XdpPublisher(product_id=59, channel_id=1, market_id=9, system_id=7)


PROPRIETARY = {"xdp": xdp_publisher, "itch": ItchPublisher}


class PublisherHarness:
    def __init__(self, name, opening=OPENING):
        self.name = name
        self.publisher = PROPRIETARY[name]() if name in PROPRIETARY else SipPublisher(venue="XASE")
        self.reader = FeedReader(name)
        self.read(*opening)

    def packets(self, *events, at=NOW):
        self.publisher.publish(events, at)
        packets = self.publisher.flush(at)
        return packets if self.name in PROPRIETARY else packets[self.name == "cts"]

    def read(self, *events, at=NOW):
        packets = self.packets(*events, at=at)
        readings = [reading for packet in packets for reading in self.reader.read(packet)]
        for reading in readings:
            assert tuple(reading.plain) == PLAIN_KEYS[self.name][reading.type]
        return readings

    def wire(self, names, *events):
        """Returns these wire fields of each message that the events cause, but time references."""
        return [
            tuple(reading.fields[name] for name in names.split())
            for reading in self.read(*events)
            if reading.type != "time_reference"
        ]
