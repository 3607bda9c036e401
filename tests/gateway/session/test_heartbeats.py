from tests.gateway.harness import CLOSED, ORDER


def test_a_silent_client_is_tested_and_then_dropped(exchange):
    client = exchange.log_on(heartbeat_s=30)
    for seconds, expected in [(30, "35=0|34=2|"), (6, "35=1|34=3|112=TEST-3|"), (30, CLOSED)]:
        exchange.wait(seconds - 0.001)
        assert client.received() == []
        exchange.wait(0.001)
        assert client.received() == [expected]
    assert not exchange.session.is_logged_on


def test_any_message_answers_a_test_request(exchange):
    client = exchange.log_on(heartbeat_s=30)
    exchange.wait(65)
    assert client.send("0", 2) == ["35=0|34=2|", "35=1|34=3|112=TEST-3|"]
    exchange.wait(2)
    assert client.received() == ["35=0|34=4|"]


def test_garbage_is_no_sign_of_life(exchange):
    client = exchange.log_on(heartbeat_s=30)
    exchange.wait(65)
    client.send("0", 2, "10=999|")
    exchange.wait(1)
    assert client.received() == [CLOSED]


def test_a_report_puts_off_the_heartbeat(exchange):
    client = exchange.log_on(heartbeat_s=30)
    exchange.wait(20)
    client.send("D", 2, ORDER)
    exchange.wait(29.999)
    assert client.received() == []
    exchange.wait(0.001)
    assert client.received() == ["35=0|34=3|"]


def test_an_interval_shorter_than_the_logon_timeout_wakes_the_acceptor(exchange):
    client = exchange.log_on(heartbeat_s=1)
    exchange.wait(1)
    assert client.received() == ["35=0|34=2|"]


def test_an_interval_of_zero_turns_the_timers_off(exchange):
    client = exchange.log_on(heartbeat_s=0)
    exchange.wait(100_000)
    assert exchange.acceptor.next_wake_ns is None
    assert client.send("1", 2, "112=\xe9=|") == ["35=0|34=2|112=\xe9=|"]
