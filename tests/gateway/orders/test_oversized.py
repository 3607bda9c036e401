"""What is refused for its size must not be kept, or the window of past orders holds gigabytes."""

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
def test_it_is_answered_once_and_none_of_it_is_kept(text):
    harness = ExchangeHarness()
    assert harness.request("BROKER1", text, 39) == ["39=8"]
    assert harness.request("BROKER1", f"{text}|97=Y", 39) == []
    (kept,) = harness.exchange.order_entry.registry.recent_ids.entries
    assert len(kept.cl_ord_id) < 100
    assert kept.order is None


def test_an_observer_is_left_with_a_small_ticket():
    harness, observer = ExchangeHarness(), Mock(**{"on_rejected.return_value": None})
    harness.exchange.order_entry.registry.members.add_observer(observer)
    (report,) = harness.request("BROKER1", f"35=D|11={LONG}|1={LONG}|50={LONG}", 11, 1, 57)
    assert report == f"11={LONG}|1={LONG}|57={LONG}"
    ticket = observer.on_rejected.call_args.args[0]
    assert len(ticket.cl_ord_id + ticket.echo + ticket.header) < 1100
    assert b"\x0144=10.00\x01" in ticket.echo
