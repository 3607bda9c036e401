"""The binary gateway of a running server, over a real socket."""

import socket
from contextlib import closing
from itertools import count
from types import SimpleNamespace

import pytest

from bumpex.config.loader import SettingsError, load_settings
from bumpex.server.cli.client_options import build_client_settings
from bumpex.server.cli.serve import serve
from tests.support.binary_harness import GT, TG, BinaryMember, decode, px
from tests.support.live_server import TIMEOUT_S, run_bumpex, serving

CONFIG = "empty = true\n[binary]\nheartbeat_timeout_s = 0"
OWN_SESSIONS = '[[sessions]]\ncomp_id = "MINE"'


class SocketMember(BinaryMember):
    def __init__(self, server):
        ignore = SimpleNamespace(binary=SimpleNamespace(connect=lambda *_: None))
        harness = SimpleNamespace(_connection_numbers=count(), binary_members={}, exchange=ignore)
        super().__init__(harness, "BINARY1", b"BINA")
        self.socket = socket.create_connection(
            ("127.0.0.1", server.ready["binary_port"]), TIMEOUT_S
        )

    def send(self, data):
        self.socket.sendall(data)
        return self

    def receive(self, with_heartbeats=False, count=4):
        messages = []
        while len(messages) < count:
            header = self._read(4)
            each = decode(header + self._read(int.from_bytes(header[2:], "little") - 4))
            messages += [each] * (with_heartbeats or each.kind != "avail")
        return messages

    def _read(self, size):
        data = b""
        while len(data) < size:
            data += (more := self.socket.recv(size - len(data)))
            assert more, "the server closed the connection"
        return data


def test_an_order_is_explained_reconciled_counted_and_survives_a_kill(tmp_path):
    with serving(tmp_path, "--data-dir=data", config=CONFIG) as server:
        member = SocketMember(server)
        with closing(member.socket), server.client() as broker:
            member.log_in().open(GT).open(TG).order(7, 300, "10.05")
            ack = member.receive(count=3)[-1]
            broker.order("S", "sell", "ABCD", 100, "10.00")
            (fill,) = member.receive(count=1)
            assert (fill.id, fill.price, fill.leaves) == (7, px("10.05"), 200)

            url = str(server.api.base_url)
            assert f"{server.ready['binary_port']}, log in as BINARY1, BINARY2" in server.output()
            assert server.get("/api/server")["binary_port"] == server.ready["binary_port"]
            story = run_bumpex("explain", "7", "--connect", url).stdout
            assert "New order 7 from BINARY1: buy 300 at 10.05" in story
            assert "7 left the delay after" in story
            (tmp_path / "blotter.csv").write_text("ClOrdID,CumQty,LeavesQty\n7,100,200\n")
            result = run_bumpex("reconcile", tmp_path / "blotter.csv", "--connect", url)
            assert result.returncode == 0, result.stdout + result.stderr
            metrics = server.api.get("/metrics").text
            assert 'bumpex_session_next_in{session="BINARY1"} 2.0' in metrics
            server.process.kill()
            server.process.wait(TIMEOUT_S)

    with serving(tmp_path, "--data-dir=data", config=CONFIG) as server:
        back = SocketMember(server)
        with closing(back.socket):
            again = back.log_in().open(GT, ack.seq).receive(count=3)[1:]
            assert [each.frame for each in again] == [ack.frame, fill.frame]
            server.post("/api/reset")
        with closing((fresh := SocketMember(server)).socket):
            assert fresh.log_in().stream_ids[GT] > back.stream_ids[GT]
            assert fresh.next_seq == 1


def test_the_port_option_adds_the_default_sessions_to_a_config_that_has_none(tmp_path):
    with serving(tmp_path, "--binary-port=0", config=OWN_SESSIONS) as server:
        names = {each["comp_id"] for each in server.get("/api/sessions")}
        assert names == {"MINE", "CONSOLE", "BINARY1", "BINARY2"}
        with closing((member := SocketMember(server)).socket):
            assert {GT, TG} <= set(member.log_in().stream_ids)


@pytest.mark.parametrize(
    ("config", "port", "remark"),
    [
        (OWN_SESSIONS, None, ""),
        (f"binary_port = 0\n{OWN_SESSIONS}", None, ""),
        (f'{OWN_SESSIONS}\ndialect = "binary"\npassword = "x"\nmpid = "MINE"', 0, ""),
        (f'host = "0.0.0.0"\n{OWN_SESSIONS}', 0, "nobody can log in on --binary-port"),
    ],
)
def test_otherwise_the_sessions_of_a_config_stay_as_listed(tmp_path, capsys, config, port, remark):
    (path := tmp_path / "bumpex.toml").write_text(config)
    given = serve.make_context("serve", []).params | {"binary_port": port}
    for name in ("config", "token", "ready_file", "log_level"):
        del given[name]
    settings, _ = build_client_settings(path, given)
    assert [each.comp_id for each in settings.sessions] == ["MINE"]
    assert capsys.readouterr().err.removeprefix("Note: ").split(";")[0] == remark


def test_a_second_server_takes_a_free_port_and_another_venue_none(tmp_path):
    for name in "abc":
        (tmp_path / name).mkdir()
    with (
        serving(tmp_path / "a") as first,
        serving(tmp_path / "b") as second,
        serving(tmp_path / "c", "--profile=nasdaq", "--binary-port=0") as nasdaq,
    ):
        assert second.ready["binary_port"] not in (first.ready["binary_port"], None)
        assert nasdaq.ready["binary_port"] is None
        assert "binary" not in {each["dialect"] for each in nasdaq.get("/api/sessions")}
        taken = f"--binary-port={first.ready['binary_port']}"
        refused = run_bumpex("serve", "--fix-port=0", "--http-port=0", taken)
        assert "already in use; choose another with --binary-port" in refused.stderr


@pytest.mark.parametrize(
    ("profile", "keys", "message"),
    [
        ("iex", {}, "only NYSE American has the binary gateway"),
        ("nyse-american", {"mpid": None}, "needs an mpid"),
        ("nyse-american", {"password": None}, "needs a password"),
        ("nyse-american", {"drop_copy": True}, "a drop copy speaks FIX"),
        ("nyse-american", {"reset_on_logon": True}, "leave reset_on_logon out"),
    ],
)
def test_a_binary_session_that_cannot_work_is_refused(profile, keys, message):
    session = {"comp_id": "B", "dialect": "binary", "password": "x", "mpid": "BINA"} | keys
    with pytest.raises(SettingsError, match=message):
        load_settings({"profile": profile, "sessions": [session]})
