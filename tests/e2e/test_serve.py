import os
import signal
import socket
import time

import pytest

from bumpex import FixError
from bumpex.initiator import Initiator
from tests.support.live_server import BUMPEX, TIMEOUT_S, run_bumpex, serving, wait_for


def test_a_first_order_fills_and_the_banner_says_where_to_send_it(tmp_path):
    with serving(tmp_path, command=BUMPEX) as server, server.client() as client:
        for side, symbol, price in (("buy", "ABCD", "10.01"), ("sell", "WXYZ", "49.99")):
            client.order(symbol, side, symbol, 100)
            assert (client.receive()[39], client.receive()[31]) == ("0", price)
        addresses = [each for line in server.ready["feeds"].values() for each in line]
        for needed in (f"127.0.0.1:{server.port}", "XASE", "BROKER1", *addresses):
            assert needed in server.output()


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_logs_sessions_out_and_exits_cleanly(tmp_path, number):
    with serving(tmp_path, "--empty", command=BUMPEX) as server, server.client() as client:
        server.process.send_signal(number)
        assert client.receive()[58] == "The exchange is shutting down"
        assert server.process.wait(TIMEOUT_S) == 0
        assert not (tmp_path / "ready.json").exists()


def test_an_option_beats_its_variable_which_beats_the_file(tmp_path):
    config, env = 'delay_us = 1\ntime = "11:00:00"\ndate = 2017-07-25', {"BUMPEX_DELAY_US": "2"}
    env |= {"BUMPEX_TIME": "12:00:00", "BUMPEX_EMPTY": "1"}
    with serving(tmp_path, "--delay-us=3", config=config, env=env) as server:
        clock = server.get("/api/clock")
        assert (clock["date"], clock["time"][:3]) == ("2017-07-25", "12:")
        assert server.get("/api/delay")["to_member"]["target"] == 3
        assert server.get("/api/symbols/ABCD/book") == {"bids": [], "asks": []}


def test_a_port_in_use_is_a_clear_message(server):
    result = run_bumpex("serve", f"--fix-port={server.port}", "--http-port=0")
    assert result.returncode == 2
    assert f"port {server.port} on 127.0.0.1 is already in use" in result.stderr


def test_refusals_are_in_the_log_with_their_cause(server):
    with pytest.raises(FixError, match="STRANGER"):
        server.client("STRANGER")
    with server.client() as client:
        client.order("odd\x1b[31m\n", "buy", "ABCD", 100, "10.005")
        why = client.receive()[58]
    assert why == "R016: Invalid Price: 10.005 is not a multiple of 0.01 (Rule 7.6E)"
    wait_for(lambda: why in str(server.log()), "the log")
    log = server.log()
    assert any(line["event"] == "fix_logon_refused" and "STRANGER" in str(line) for line in log)
    (line,) = [line for line in log if line.get("why") == why]
    assert (line["event"], line["cl_ord_id"]) == ("order_rejected", r"odd\x1b[31m\x0a")


def test_a_client_that_half_closes_after_a_burst_gets_every_answer(server):
    fix, now_ns = Initiator("BROKER1", "XASE", "4.4"), time.time_ns()
    order = {55: "ABCD", 54: 1, 60: "20170724-14:00:00", 38: 100, 40: 2, 44: "9.50"}
    burst = [fix.encode("A", {98: 0, 108: 0}, now_ns)]
    burst += [fix.encode("D", {11: number, **order}, now_ns) for number in range(500)]
    with socket.create_connection(("127.0.0.1", server.port), TIMEOUT_S) as connection:
        connection.sendall(b"".join(burst))
        connection.shutdown(socket.SHUT_WR)
        answers = [
            each for data in iter(lambda: connection.recv(4096), b"") for each in fix.decode(data)
        ]
    assert [each[11] for each in answers[1:]] == [str(number) for number in range(500)]


def test_connections_beyond_the_limit_are_closed(tmp_path):
    with serving(tmp_path, "--empty", config="[fix]\nmax_connections = 1") as server:
        with server.client(), pytest.raises(FixError):
            server.client("BROKER2")
        assert wait_for(lambda: "fix_connection_refused" in str(server.log()), "the warning")


def test_a_burst_stays_ahead_of_a_later_order_from_another_session(server):
    fix, now_ns = Initiator("BROKER2", "XASE", "4.4"), time.time_ns()
    order = {55: "ABCD", 54: 1, 60: "20170724-14:00:00", 38: 100, 40: 2, 44: "9.50"}
    with (
        server.client() as later,
        socket.create_connection(("127.0.0.1", server.port), TIMEOUT_S) as first,
    ):
        first.sendall(fix.encode("A", {98: 0, 108: 0}, now_ns))
        first.recv(4096)
        first.sendall(b"".join(fix.encode("D", {11: n, **order}, now_ns) for n in range(150)))
        first.recv(1)
        later.order("B1", "buy", "ABCD", 100, "9.50")
        assert later.receive()[37] == "151"


def test_a_log_that_nobody_reads_does_not_stop_trading(tmp_path):
    os.mkfifo(tmp_path / "stderr")
    unread = os.open(tmp_path / "stderr", os.O_RDONLY | os.O_NONBLOCK)
    with serving(tmp_path, "--empty") as server, server.client() as client:
        for number in range(600):  # Their log lines come to more than a pipe holds.
            client.order(str(number), "buy", "NOPE", 100, "10.00")
            assert client.receive()[39] == "8"
        os.close(unread)
        client.order("last", "buy", "NOPE", 100, "10.00")
        assert client.receive()[39] == "8"
