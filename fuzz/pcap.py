"""Fuzzes the capture reader behind `bumpex feed --read`: `python fuzz/pcap.py`.

A damaged file may raise BadCapture, and nothing else.
"""

import io
import struct
import sys
from contextlib import suppress

import atheris

with atheris.instrument_imports(include=["bumpex.feeds", "bumpex.server.tools.listen", "dpkt"]):
    from bumpex.engine import market_events as events
    from bumpex.engine.prices import BUY
    from bumpex.engine.securities import Security
    from bumpex.engine.states import Auction, HaltReason, Phase
    from bumpex.feeds.cta.line import checksum
    from bumpex.feeds.cta.publisher import SipPublisher
    from bumpex.feeds.itch.publisher import ItchPublisher
    from bumpex.feeds.pcap import BadCapture, Datagram, PcapWriter
    from bumpex.feeds.pcap.frames import to_ethernet
    from bumpex.feeds.xdp.publisher import XdpPublisher
    from bumpex.server.tools.listen.displays import BookDisplay, MessageDisplay
    from bumpex.server.tools.listen.formatters import FeedJsonFormatter, FeedTextFormatter
    from bumpex.server.tools.listen.listener import FeedListener
    from bumpex.server.tools.listen.remarks import FeedRemarks
    from bumpex.server.tools.listen.sources import from_capture
    from bumpex.server.tools.listen.streams import stream_for

NOW = 1_500_904_800 * 10**9
GROUP = ("239.255.35.1", 35001)
PRICE = 10_000_000
MARKET_EVENTS = [
    events.DayStarted((Security("ABCD", PRICE, "XASE"),)),
    events.PhaseChanged(Phase.CORE),
    events.OrderAdded("ABCD", 1, BUY, PRICE, 300),
    events.QuoteChanged("ABCD", "ARCX", events.Quote(PRICE, 100)),
    events.Traded("ABCD", 1, PRICE, 100, 1),
    events.TradeBusted("ABCD", 1),
    events.Halted("ABCD", HaltReason.REGULATORY),
    events.ImbalanceChanged("ABCD", events.Indication(Auction.HALT, PRICE, PRICE, 1, 1, BUY)),
    events.AuctionPrint("ABCD", Auction.HALT, 2, PRICE, 100),
]


def packets_by_feed():
    xdp = XdpPublisher(product_id=59, channel_id=1, market_id=9, system_id=1)
    itch, sip = ItchPublisher(), SipPublisher(venue="XASE")
    for event in MARKET_EVENTS:
        for publisher in (xdp, itch, sip):
            publisher.publish([event], NOW)
    cqs, cts = sip.flush(NOW)
    return {"xdp": xdp.flush(NOW), "itch": itch.flush(NOW), "cqs": cqs, "cts": cts}


PACKETS = packets_by_feed()


def as_pcap(packets):
    file = io.BytesIO()
    writer = PcapWriter(file)
    for packet in packets:
        writer.write(Datagram(NOW, GROUP, packet))
    return file.getvalue()


def as_pcapng(packets):
    def block(block_type, body):
        body += bytes(-len(body) % 4)
        return (
            struct.pack("<II", block_type, len(body) + 12)
            + body
            + struct.pack("<I", len(body) + 12)
        )

    file = block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))
    file += block(1, struct.pack("<HHIHHB3xI", 1, 0, 0, 9, 1, 9, 0))
    for packet in packets:
        frame = to_ethernet(Datagram(NOW, GROUP, packet))
        file += block(6, struct.pack("<5I", 0, *divmod(NOW, 2**32), len(frame), len(frame)) + frame)
    return file


def corrupt(original, changes):
    data = bytearray(original)
    for at, value in struct.iter_unpack("<HB", changes[: len(changes) // 3 * 3]):
        data[at % len(data)] = value
    return bytes(data)


def build_capture(feed, mode, changes):
    """By `mode`: raw bytes, a damaged pcap, a damaged pcapng, or a pcap with a damaged packet."""
    packets = PACKETS[feed]
    if mode < 3:
        return corrupt((as_pcap, as_pcapng)[mode - 1](packets), changes) if mode else changes
    last = corrupt(packets[-1], changes)
    if feed in ("cqs", "cts"):
        last = last[:18] + checksum(last).to_bytes(2, "big") + last[20:]
    return as_pcap([*packets[:-1], last])


def test_one_input(data):
    if not data:
        return
    choice = data[0]
    feed = list(PACKETS)[choice % 4]
    formatter = FeedJsonFormatter() if choice & 16 else FeedTextFormatter()
    book = feed in ("xdp", "itch") and choice & 32
    view = (
        BookDisplay(formatter, (), at_end=False)
        if book
        else MessageDisplay(formatter, (), heartbeats=True)
    )
    file = io.BytesIO(build_capture(feed, choice // 4 % 4, data[1:]))
    with suppress(BadCapture):
        remarks = FeedRemarks(id)
        for line in FeedListener(stream_for(feed, remarks), view, remarks).output_lines(
            from_capture(file, feed, (), remarks)
        ):
            assert line.isascii() and line.isprintable()


if __name__ == "__main__":
    atheris.Setup(sys.argv, test_one_input)
    atheris.Fuzz()
