"""The routes about the feeds."""

from collections import Counter

from fastapi import FastAPI
from pydantic import BaseModel

from bumpex.server.runtime.live import LiveExchange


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
    """The lowest number that can still be sent again."""
    requests: dict[str, int]
    refusals: dict[str, int]


class FeedsView(BaseModel):
    channels: dict[str, list[str]]
    interface: str
    request_server: str | None
    request_connections: int
    product_id: int
    channel_id: int
    feeds: dict[str, FeedView]
    faults: list[FaultView]


def add_routes(app: FastAPI, live: LiveExchange) -> None:
    @app.get("/api/feeds")
    async def feeds() -> FeedsView:
        """Where the feeds go, what has been sent and asked for, and the faults still to come."""
        settings, market_data = live.settings.feeds, live.exchange.market_data
        on = [feed for feed in ("xdp", "cqs", "cts", "itch") if settings.destinations()[feed]]
        return FeedsView(
            channels={name: list(map(str, to)) for name, to in settings.channels().items()},
            interface=live.feeds.interface,
            request_server=live.feeds.request_server and str(live.feeds.request_server),
            request_connections=len(market_data.recovery.server.connections),
            product_id=settings.product_id,
            channel_id=settings.channel_id,
            feeds={feed: _feed_view(live, feed) for feed in on},
            faults=[
                FaultView(line=line, fault=each.kind, count=each.count or "all", skip=each.skip)
                for line, each in market_data.faults.pending()
            ],
        )


def _feed_view(live: LiveExchange, feed: str) -> FeedView:
    recovery = live.exchange.market_data.recovery
    history, counts = recovery.histories.get(feed), recovery.counts
    return FeedView(
        packets=live.feeds.sent[feed],
        lost=live.feeds.lost[feed],
        resent=counts.resent[feed],
        oldest=history.oldest if history else None,
        requests=_of(feed, counts.requests),
        refusals=_of(feed, counts.refusals),
    )


def _of(feed: str, counts: Counter[tuple[str, str]]) -> dict[str, int]:
    return {name: count for (its_feed, name), count in counts.items() if its_feed == feed}
