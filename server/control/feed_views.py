"""The feeds' addresses, counters and pending faults, as the API shows them."""

from collections import Counter

from pydantic import BaseModel

from bumpex.feeds.reading import PLAIN_KEYS
from bumpex.server.control.driver import LiveDriver, RuntimeStats
from bumpex.server.exchange.exchange import Exchange


class FaultView(BaseModel):
    line: str
    fault: str
    count: int | str
    skip: int


class FeedView(BaseModel):
    packets: int
    lost: int
    resent: int
    oldest: int | None
    """The lowest sequence number that can still be retransmitted."""
    requests: dict[str, int]
    refusals: dict[str, int]


class FeedsView(BaseModel):
    channels: dict[str, list[str]]
    interface: str
    request_server: str | None
    itch_request_server: str | None
    """Where MoldUDP64's re-requests go, over UDP."""
    request_connections: int
    product_id: int
    product_ids: dict[str, int]
    """Each XDP feed's. `product_id` is the Integrated feed's."""
    channel_id: int
    feeds: dict[str, FeedView]
    faults: list[FaultView]


def feeds_view(live: LiveDriver) -> FeedsView:
    settings, market_data = live.settings.feeds, live.exchange.market_data
    stats = live.runtime_stats()
    enabled = [feed for feed in PLAIN_KEYS if settings.destinations()[feed]]
    return FeedsView(
        channels={name: list(map(str, to)) for name, to in settings.channels().items()},
        interface=stats.feed_interface,
        request_server=stats.request_server and str(stats.request_server),
        itch_request_server=stats.itch_request_server and str(stats.itch_request_server),
        request_connections=len(market_data.recovery.request_server.connections),
        product_id=settings.product_id,
        product_ids=settings.product_ids(),
        channel_id=settings.channel_id,
        feeds={feed: _feed_view(live.exchange, stats, feed) for feed in enabled},
        faults=[
            FaultView(line=line, fault=each.kind, count=each.count or "all", skip=each.skip)
            for line, each in market_data.faults.pending()
        ],
    )


def _feed_view(exchange: Exchange, stats: RuntimeStats, feed: str) -> FeedView:
    recovery = exchange.market_data.recovery
    history, counts = recovery.histories.get(feed), recovery.counters
    return FeedView(
        packets=stats.packets_sent[feed],
        lost=stats.packets_lost[feed],
        resent=counts.resent[feed],
        oldest=history.oldest_seq if history else None,
        requests=_counts_for_feed(feed, counts.requests),
        refusals=_counts_for_feed(feed, counts.refusals),
    )


def _counts_for_feed(feed: str, counts: Counter[tuple[str, str]]) -> dict[str, int]:
    return {name: count for (counted_feed, name), count in counts.items() if counted_feed == feed}
