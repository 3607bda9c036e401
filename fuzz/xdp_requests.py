"""Feeds arbitrary bytes to the request server of a small exchange: `python fuzz/xdp_requests.py`.

Whatever comes in, nothing may raise, and all that goes out must be well formed.
"""

import sys

import atheris

with atheris.instrument_imports(include=["bumpex.feeds", "bumpex.server.exchange"]):
    from bumpex.config.loader import load_settings
    from bumpex.feeds.reading import FeedReader
    from bumpex.feeds.xdp import requests
    from bumpex.feeds.xdp.channel import pack_packet
    from bumpex.server.core.clocks import VirtualClock
    from bumpex.server.testing.scenarios.virtual_exchange import VirtualExchange

START_NS = 1_500_904_800 * 10**9
CLIENT = {"SourceID": "FUZZ", "ProductID": 59, "ChannelID": 1}
REQUESTS = [
    requests.RETRANSMISSION.pack(BeginSeqNum=1, EndSeqNum=40, **CLIENT),
    requests.RETRANSMISSION.pack(EndSeqNum=9, SourceID="FUZZ", ProductID=67, ChannelID=81),
    requests.REFRESH.pack(**CLIENT),
    requests.MAPPING.pack(SymbolIndex=1, **CLIENT),
    requests.HEARTBEAT_RESPONSE.pack(SourceID="FUZZ"),
]


class CheckingTransport:
    def publish(self, channel, packet):
        FeedReader(channel.partition("_")[0]).read(packet)

    def send(self, connection, data):
        raise AssertionError("no FIX client is connected")

    def consumed(self, connection, size):
        raise AssertionError("no FIX client is connected")


class CheckingLink:
    def send(self, data):
        if data is not None:
            (answer,) = requests.RequestParser().read(data)
            assert answer.layout is requests.RESPONSE

    def consumed(self):
        pass


def build_stream(data):
    """Half of the inputs are applied as mutations of valid requests, to get past the framing."""
    if data[0] % 2:
        return data[2:]
    valid = b"".join(pack_packet(11, 1, 0, [each]) for each in REQUESTS[data[0] // 2 % 5 :])
    changed = bytearray(valid)
    for at, value in zip(data[2::2], data[3::2], strict=False):
        changed[at % len(valid)] = value
    return bytes(changed)


def test_one_input(data):
    if len(data) < 2:
        return
    link, sent, step = CheckingLink(), build_stream(data), data[1] + 1
    recovery.request_server.start_day()  # Quotas would otherwise soon refuse everything.
    recovery.connect(link)
    for at in range(0, len(sent), step):
        recovery.receive(link, sent[at : at + step])
    recovery.disconnect(link)
    driver.run_until(driver.clock.time_ns + 10**8, lambda: not driver.exchange.delay.work_queue)
    driver.drain_delay()
    assert not recovery.request_server.connections


if __name__ == "__main__":
    settings = load_settings({"feeds": {"limits": {"lockout_s": 0}}})
    driver = VirtualExchange(settings, CheckingTransport(), START_NS, VirtualClock(0))
    recovery = driver.exchange.market_data.recovery
    driver.drain_delay()
    atheris.Setup(sys.argv, test_one_input)
    atheris.Fuzz()
