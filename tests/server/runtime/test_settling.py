"""A call returns once it has taken effect, however long the machine stalls on the way."""

import time

from bumpex.config.loader import load_settings
from bumpex.server.control.market_operations import SetAwayQuote
from bumpex.server.core.delay_line import DelayPath
from bumpex.server.runtime.feed_sender import FeedSender
from bumpex.server.runtime.live_exchange import LiveExchange
from tests.support.sample_settings import NO_FEEDS


async def test_an_action_waits_for_every_leg_of_what_is_under_way():
    settings = load_settings({"empty": True, "feeds": NO_FEEDS})
    feeds = FeedSender(settings.feeds)
    live, legs = LiveExchange(settings, feeds), []

    def travel():
        delay = live.exchange.delay
        delay.work_queue.enqueue(delay.paths[DelayPath.FROM_MEMBER], time.monotonic_ns(), arrive)

    def arrive():
        time.sleep(0.02)
        legs.append(len(legs) + 1)
        if len(legs) < 5:  # In, to an Away Market, over its network, back, and out.
            travel()

    await live.open()
    travel()
    await live.perform(SetAwayQuote.model_validate({"symbol": "ABCD", "venue": "ARCX"}))
    arrived = list(legs)
    await live.stop("Done")
    live.close()
    feeds.close()
    assert arrived == [1, 2, 3, 4, 5]
