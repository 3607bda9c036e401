"""An order like an earlier one is not read again, yet is judged as if it were."""

from bumpex.gateway.dictionary.pattern_cache import VARIABLE_TAGS
from bumpex.gateway.orders.instructions import INSTRUCTION_TAGS
from tests.support.dialect_exchange import STANDARD_ORDER, Floor

BUY = "35=D|54=1|38=100|44=9.00"


def test_a_like_order_has_its_own_id_and_an_unlike_one_its_own_terms():
    floor = Floor()
    for name, more, expected in [
        ("A", "1=X", "11=A|1=X|38=100"),
        ("B", "1=X", "11=B|1=X|38=100"),
        ("C", "1=Y", "11=C|1=Y|38=100"),
        ("D", "1=X|38=200", "11=D|1=X|38=200"),
    ]:
        assert floor.ask("BROKER1", f"{BUY}|11={name}|{more}", 11, 1, 38) == [expected]


def test_a_like_order_is_still_refused_for_its_id_or_on_cue():
    floor = Floor()
    assert floor.ask("BROKER1", f"{BUY}|11=A", 39) == ["39=0"]
    assert floor.ask("BROKER1", f"{BUY}|11=A", 39) == ["39=8"]
    assert floor.ask("BROKER1", f"{BUY}|11={'9' * 1020}", 39) == ["39=8"]
    floor.act("reject_next", session="BROKER1")
    assert floor.ask("BROKER1", f"{BUY}|11=B", 39) == ["39=8"]
    assert floor.ask("BROKER1", f"{BUY}|11=C", 39) == ["39=0"]


def test_a_like_order_from_another_session_is_that_firms():
    floor = Floor()
    floor.ask("BROKER1", f"{BUY}|11=A")
    floor.ask("BROKER2", f"{BUY}|11=A")
    orders = floor.exchange.engine.markets["ABCD"].orders.values()
    assert len({order.instructions.firm for order in orders}) == 2


def test_no_instruction_can_change_within_a_pattern():
    assert INSTRUCTION_TAGS.isdisjoint(VARIABLE_TAGS)


def test_a_like_order_with_a_stale_sending_time_ends_the_connection():
    floor = Floor()
    floor.enter("BROKER1", "11=A", "11=B")
    client, stale_ns = floor.clients["BROKER1"], floor.clock.time_ns - 121 * 10**9
    pairs = [(int(tag), value) for tag, value in (STANDARD_ORDER | {"11": "C"}).items()]
    data = client.encode("D", pairs, stale_ns)
    floor.exchange.receive(floor.lines["BROKER1"], data, floor.clock.time_ns)
    assert floor.read("BROKER1", 35, 373) == ["35=3|373=10", "35=5"]
