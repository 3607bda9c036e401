"""Mass requests are replayed, and requests for data are left out with their answers."""

from tests.support.exchange_harness import ExchangeHarness
from tests.support.fix_requests import market_data_request, send


def test_a_log_with_every_kind_of_request_replays(replays):
    harness = ExchangeHarness("4.4", logged_on=())
    lines = []
    tap = harness.exchange.fix.tap
    tap.inbound_listeners += (lambda event: lines.append(event.data),)
    tap.outbound_listeners += (lambda event: lines.append(event.data),)
    requests = [market_data_request(), "35=g|335=G|263=2", "35=x|320=L|559=4"]
    for text in requests:
        send(harness, "BROKER1", text)
    for text in ("35=D|11=A", "35=D|11=B", "35=AF|584=S|585=7"):
        harness.request("BROKER1", text)
    harness.request("BROKER1", "35=q|11=Q|530=7|60=20170724-14:00:00")
    steps, output = replays(b"\n".join(lines))
    assert steps == [*["send", "expect"] * 3, "expect", "send", *["expect"] * 3]
    assert "market data and reference data are not replayed" in output
