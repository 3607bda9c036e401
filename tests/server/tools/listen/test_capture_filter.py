"""One capture of every feed is sorted back into its feeds."""

import pytest

from bumpex.engine.prices import BUY, SELL
from bumpex.feeds.pcap import Datagram
from bumpex.feeds.reading import PLAIN_KEYS
from bumpex.server.tools.listen.capture_filter import CaptureFilter
from tests.support.market_data_harness import OPTIONAL_FEEDS, in_core_session

BARE_XDP_HEADER_BYTES = 16


@pytest.mark.parametrize("has_default_groups", [True, False])
def test_each_feed_gets_its_own_packets(has_default_groups):
    harness = in_core_session(**OPTIONAL_FEEDS)
    harness.order(BUY, 100, "10.00")
    harness.order(SELL, 100, "10.00")
    addresses = {feed: harness.settings.feeds.destinations()[feed][0] for feed in PLAIN_KEYS}
    if not has_default_groups:
        addresses = {feed: ("127.0.0.1", port) for feed, (_, port) in addresses.items()}
    # On other addresses, nothing tells whose the heartbeats before a reset are.
    sent = [
        (name, packet)
        for _, name, packet in harness.sent
        if has_default_groups or len(packet) > BARE_XDP_HEADER_BYTES
    ]
    for feed in PLAIN_KEYS:
        passes = CaptureFilter(feed).passes
        picked = [name for name, packet in sent if passes(Datagram(0, addresses[name], packet))]
        assert picked == [name for name, _ in sent if name == feed]
