"""An oversized request is not retained, or the window of recent ClOrdIDs could hold gigabytes."""

from unittest.mock import Mock

import pytest

from tests.support.exchange_harness import ExchangeHarness

LONG = "9" * 5000


@pytest.mark.parametrize(
    "text",
    [
        f"35=D|11={LONG}",
        f"35=D|11=A|1={LONG}",
        f"35=D|11=A|38={LONG}",
        f"35=D|11=A|50={LONG}",
        f"35=F|11={LONG}|41=NONE",
    ],
    ids=["id", "account", "size", "header", "cancel"],
)
def test_an_oversized_request_is_answered_once_and_not_retained(text):
    harness = ExchangeHarness()
    assert harness.request("BROKER1", text, 39) == ["39=8"]
    assert harness.request("BROKER1", f"{text}|97=Y", 39) == []
    (entry,) = harness.exchange.order_entry.registry.recent_ids.entries
    assert len(entry.cl_ord_id) < 100
    assert entry.order is None


def test_an_observer_is_given_a_trimmed_order():
    harness, observer = ExchangeHarness(), Mock(**{"on_rejected.return_value": None})
    harness.exchange.order_entry.registry.members.add_observer(observer)
    (report,) = harness.request("BROKER1", f"35=D|11={LONG}|1={LONG}|50={LONG}", 11, 1, 57)
    assert report == f"11={LONG}|1={LONG}|57={LONG}"
    order = observer.on_rejected.call_args.args[0]
    assert len(order.cl_ord_id + order.echo + order.header) < 1100
    assert b"\x0144=10.00\x01" in order.echo
