"""Re-exports `FeedSendTimes` from `send_times`."""

from bumpex.server.core.send_times import FeedSendTimes as FeedSendTimes
