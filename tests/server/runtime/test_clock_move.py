"""A long move of the clock leaves room for other actions."""

import asyncio

import pytest

from bumpex.config.loader import load_settings
from bumpex.server.control.clock import SetClock
from bumpex.server.control.market_operations import SetAwayQuote
from bumpex.server.control.operation import OperationRefused
from bumpex.server.runtime.feed_sender import FeedSender
from bumpex.server.runtime.live_exchange import LiveExchange
from tests.support.sample_settings import NO_FEEDS


async def test_an_action_is_served_during_a_move_and_a_reset_cuts_it_short():
    settings = load_settings({"date": "2017-07-24", "time": "10:00:00", "feeds": NO_FEEDS})
    feeds = FeedSender(settings.feeds)
    live = LiveExchange(settings, feeds)
    await live.open()
    move = asyncio.create_task(live.set_clock(SetClock(time="10:00:00", date="2018-07-24")))
    await asyncio.sleep(0)
    await live.perform(SetAwayQuote.model_validate({"symbol": "ABCD", "venue": "ARCX"}))
    was_moving = not move.done()
    await live.reset()
    with pytest.raises(OperationRefused, match="cut the move short"):
        await move
    await live.stop("Done")
    live.close()
    feeds.close()
    assert was_moving
