"""`bumpex feed` against a running exchange, over real sockets."""

import json
import socket
import struct
import subprocess
from contextlib import closing

import pytest

from bumpex.config.loader import load_settings
from bumpex.server.runtime import feed_sender
from bumpex.server.runtime.listen_socket import ServerStartError, open_usual_or_free_port
from tests.support.live_server import BUMPEX, ENVIRONMENT, TIMEOUT_S, wait_for
from tests.support.xdp_requests import mapping, packet


def request_socket(server):
    host, port = server.ready["services"]["xdp_requests"].split(":")
    return socket.create_connection((host, int(port)), TIMEOUT_S)


def test_a_late_listener_that_then_loses_both_lines_has_the_right_book(server):
    def buy(name, qty, price):
        client.order(name, "buy", "ABCD", qty, price)
        assert client.receive()[39] == "0"

    url, pipe = str(server.api.base_url), subprocess.PIPE
    command = [BUMPEX, "feed", "xdp", "--book", "--json", "--connect", url, "--seconds=60"]
    with server.client() as client:
        buy("early", 300, "10.00")
        with subprocess.Popen(command, stdout=pipe, stderr=pipe, env=ENVIRONMENT) as listener:
            try:
                books = (json.loads(line)["bids"] for line in listener.stdout)
                assert next(books) == [{"price": "10.00", "qty": 300}]
                server.post("/api/feeds/xdp/drop")
                buy("lost", 200, "10.01")
                buy("seen", 100, "10.01")
                assert [next(books)[0]["qty"], next(books)[0]["qty"]] == [200, 300]
            finally:
                listener.terminate()
    view = server.get("/api/feeds")
    assert view["request_server"] == server.ready["services"]["xdp_requests"]
    assert view["feeds"]["xdp"]["requests"].keys() == {"refresh", "retransmission"}


def test_pipelined_requests_are_answered_in_order_after_a_half_close(server):
    with request_socket(server) as sock:
        sock.sendall(b"".join(packet(mapping(1), seq=seq) for seq in range(1, 101)))
        sock.shutdown(socket.SHUT_WR)
        answers = sock.makefile("rb").read()
    assert list(struct.iter_unpack("<20xI20xc", answers)) == [(n, b"0") for n in range(1, 101)]


def test_a_reset_closes_the_request_connections(server):
    with request_socket(server) as sock:
        wait_for(lambda: server.get("/api/feeds")["request_connections"] == 1, "the connection")
        server.post("/api/reset")
        assert sock.recv(1) == b""


def test_the_default_request_port_gives_way_but_a_chosen_one_does_not():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with open_usual_or_free_port("127.0.0.1", None, port, "--request-port") as other:
            assert other.getsockname()[1] != port
        with pytest.raises(ServerStartError, match="--request-port"):
            open_usual_or_free_port("127.0.0.1", port, port, "--request-port")


def test_a_wrong_interface_is_refused_with_the_right_ones():
    with pytest.raises(ServerStartError, match=r"'eth99' is not .* choose from .*\(127\.0\.0\.1\)"):
        feed_sender.FeedSender(load_settings({"feeds": {"interface": "eth99"}}).feeds)


def test_a_host_that_appears_later_gets_its_packets_from_then_on(monkeypatch):
    hosts = {}

    def look_up(name):
        if name not in hosts:
            raise socket.gaierror("not known")
        return hosts[name]

    monkeypatch.setattr(socket, "gethostbyname", look_up)
    monkeypatch.setattr(feed_sender, "RESOLVE_INTERVAL_S", 0.01)
    with socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(TIMEOUT_S)
        feeds = load_settings({"feeds": {"cts": f"handler:{receiver.getsockname()[1]}"}}).feeds
        with closing(feed_sender.FeedSender(feeds)) as sender:

            def goes():
                lost = sender.lost["cts"]
                sender.publish("cts", b"late" if hosts else b"early")
                return sender.lost["cts"] == lost

            assert not goes()
            hosts["handler"] = "127.0.0.1"
            wait_for(goes, "the look-up")
            assert receiver.recv(9) == b"late"
