"""An order that repeats an earlier one's terms skips parsing, but none of the checks."""

from bumpex.gateway.dictionary.pattern_cache import VARIABLE_TAGS
from bumpex.gateway.orders.instructions import INSTRUCTION_TAGS
from tests.support.exchange_harness import STANDARD_ORDER, ExchangeHarness

BUY = "35=D|54=1|38=100|44=9.00"


def test_a_repeated_order_has_its_own_id_and_a_different_one_its_own_terms():
    harness = ExchangeHarness()
    for name, more, expected in [
        ("A", "1=X", "11=A|1=X|38=100"),
        ("B", "1=X", "11=B|1=X|38=100"),
        ("C", "1=Y", "11=C|1=Y|38=100"),
        ("D", "1=X|38=200", "11=D|1=X|38=200"),
    ]:
        assert harness.request("BROKER1", f"{BUY}|11={name}|{more}", 11, 1, 38) == [expected]


def test_a_repeated_order_is_still_rejected_for_its_id_or_by_the_operator():
    harness = ExchangeHarness()
    assert harness.request("BROKER1", f"{BUY}|11=A", 39) == ["39=0"]
    assert harness.request("BROKER1", f"{BUY}|11=A", 150, 103) == ["150=8|103=6"]
    assert harness.request("BROKER1", f"{BUY}|11={'9' * 1020}", 39) == ["39=8"]
    harness.perform("reject_next", session="BROKER1")
    assert harness.request("BROKER1", f"{BUY}|11=B", 39) == ["39=8"]
    assert harness.request("BROKER1", f"{BUY}|11=C", 39) == ["39=0"]


def test_the_same_order_from_another_session_belongs_to_that_firm():
    harness = ExchangeHarness()
    harness.request("BROKER1", f"{BUY}|11=A")
    harness.request("BROKER2", f"{BUY}|11=A")
    orders = harness.exchange.engine.markets["ABCD"].orders.values()
    assert len({order.instructions.firm for order in orders}) == 2


def test_no_instruction_can_change_within_a_pattern():
    assert INSTRUCTION_TAGS.isdisjoint(VARIABLE_TAGS)


def test_a_repeated_order_with_a_stale_sending_time_ends_the_connection():
    harness = ExchangeHarness()
    harness.enter_orders("BROKER1", "11=A", "11=B")
    client, stale_ns = harness.initiators["BROKER1"], harness.clock.time_ns - 121 * 10**9
    pairs = [(int(tag), value) for tag, value in (STANDARD_ORDER | {"11": "C"}).items()]
    data = client.encode("D", pairs, stale_ns)
    harness.send_bytes("BROKER1", data)
    assert harness.receive_fields("BROKER1", 35, 373) == ["35=3|373=10", "35=5"]
