"""The operator's actions on the feeds."""

from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from bumpex.feeds.faults import PacketFault
from bumpex.server.control.feeds import ClearFeedFaults, DropPackets, ResendPackets
from bumpex.server.control.operation import OperationRefused
from tests.support.market_data_harness import in_core_session


@pytest.mark.parametrize(
    ("operation", "message"),
    [
        (DropPackets(feed="xpd"), "did you mean 'xdp'"),
        (DropPackets(feed="itch"), "itch is off"),
        (DropPackets(feed="cqs", line="B"), "only one line"),
        (DropPackets(), "until it is cleared"),
        (ClearFeedFaults(feed="nothing"), "not a feed"),
        (ResendPackets(first=5, last=4), "must be from first"),
        (ResendPackets(feed="xdp_refresh", first=1), "no retransmission channel"),
    ],
)
def test_a_refused_action_says_why_and_changes_nothing(operation, message):
    harness = in_core_session()
    exchange = SimpleNamespace(
        settings=harness.settings, market_data=harness.market_data, operator_action=nullcontext
    )
    DropPackets(line="b", count="ALL").perform(exchange)
    with pytest.raises(OperationRefused, match=message):
        operation.perform(exchange)
    assert list(harness.market_data.faults.pending()) == [("xdp_b", PacketFault("drop", None))]
