"""Groups are in the stock dictionaries' order, which QuickFIX/J checks and QuickFIX does not."""

from xml.etree import ElementTree

import pytest

from tests.support.exchange_harness import ExchangeHarness
from tests.support.fix_requests import VERSIONS, market_data_request, send
from tests.support.quickfix_dictionaries import needs_quickfix, stock_dictionary

CALL = {"underlying": "ABCD", "kind": "call", "strike": "12.5", "expiry": "2017-08-18"}
SYMBOLS = [
    {"symbol": "ABCD", "previous_close": "10.00", "listing_market": "XNYS"},
    {"symbol": "ABCDC", "previous_close": "1.00", "option": CALL},
]
UNDERLYING_SYMBOL = 311


def group_order(version, msg_type):
    root = ElementTree.parse(stock_dictionary(version)).getroot()
    tags = {each.get("name"): int(each.get("number")) for each in root.find("fields")}
    components = {each.get("name"): each for each in root.find("components")}

    def members(element):
        for child in element:
            if child.tag == "component":
                yield from members(components[child.get("name")])
            else:
                yield tags[child.get("name")], child

    fields = dict(members(root.find(f"messages/*[@msgtype='{msg_type}']")))
    return [tag for tag, _ in members(fields[146 if msg_type == "y" else 268])]


@needs_quickfix
@pytest.mark.parametrize("version", VERSIONS)
def test_the_order_inside_groups(version):
    harness = ExchangeHarness(version)
    for name, extra in (("orders", "|266=N"), ("full", "|265=0"), ("levels", "")):
        send(harness, "BROKER2", market_data_request(name, extra=extra))
    harness.enter_orders("BROKER1", "11=A|38=300", "11=B|54=2")
    harness.perform("bust", trade_id=1)
    send(harness, "BROKER2", market_data_request("snapshot", kind=0, extra="|266=N"))
    messages = harness.receive("BROKER2")
    if version != "4.2":
        options = ExchangeHarness(version, profile="arca-options", symbols=SYMBOLS)
        options.send("BROKER2", "35=x|320=L|559=4")
        messages += options.receive("BROKER2")
    orders = {each: group_order(version, each) for each in {message[35] for message in messages}}
    entries = [(message[35], entry) for message in messages for entry in message.entries]
    assert len(entries) >= 13
    for msg_type, entry in entries:
        written = [tag for tag in entry if tag != UNDERLYING_SYMBOL]
        assert written == sorted(written, key=orders[msg_type].index)
