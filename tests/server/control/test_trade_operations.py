from bumpex.server.control.order_views import find_audit_trails
from bumpex.server.control.trade_operations import BustTrade, CorrectTrade
from tests.support.exchange_harness import ExchangeHarness


def traded(**settings):
    harness = ExchangeHarness("4.4", **settings)
    harness.request("BROKER2", "35=D|11=S|54=2|38=300|40=2|44=10.03")
    _, fill = harness.request("BROKER1", "35=D|11=B|54=1|38=300|40=2|44=10.03", 17)
    return harness, fill.removeprefix("17=")


def test_each_report_refers_to_the_latest_correction():
    harness, exec_id = traded()
    for operation in (CorrectTrade(trade_id=1, price="10.02"), BustTrade(trade_id=1)):
        operation.perform(harness.exchange)
        [report] = harness.receive_fields("BROKER1", 19, 17)
        assert report.startswith(f"19={exec_id}|")
        exec_id = report.partition("17=")[2]


def test_the_audit_trail_tells_of_a_correction_and_has_no_gap():
    harness, _ = traded()
    CorrectTrade(trade_id=1, price="10.02", qty=200).perform(harness.exchange)
    harness.receive_fields("BROKER1", 17)
    [trail] = find_audit_trails(harness.exchange, "B", "BROKER1")
    assert (trail.filled, trail.average_price, trail.complete) == (200, "10.02", True)
    texts = [step.text for step in trail.steps if step.kind == "corrected"]
    assert texts == ["A trade of 300 was corrected to 200 at 10.02"]
