"""The routes about the FIX sessions."""

import re

import pytest

from tests.support.raw_fix_client import RawFixClient


def test_an_operator_sees_a_session_sets_its_numbers_and_logs_it_out(server):
    with RawFixClient(server.port) as raw_client:
        raw_client.log_on("98=0|108=30|")
        server.post("/api/sessions/BROKER1/set-sequence", next_in=10, next_out=20)
        server.post("/api/sessions/BROKER1/configure-session", cancel_on_disconnect=True)
        server.post("/api/sessions/BROKER1/answer-late", delay="1ms")
        raw_client.seq = 10
        assert raw_client.request("1", "112=X|").get(34) == b"20"
        assert server.get("/api/sessions")[0] | {"mpids": []} == {
            "comp_id": "BROKER1",
            "dialect": "standard",
            "state": "logged_on",
            "version": "FIX.4.2",
            "peer": f"127.0.0.1:{raw_client.socket.getsockname()[1]}",
            "heartbeat_s": 30,
            "next_in": 11,
            "next_out": 21,
            "messages_in": 2,
            "messages_out": 2,
            "logons": 1,
            "rejects": 0,
            "drop_copy": False,
            "mpids": [],
            "cancel_on_disconnect": "all",
            "priority_updates": False,
            "self_trade": "none",
            "faults": ["answer_late"],
            "last_ending": None,
            "appl_version": None,
            "unknown_tags": "reject",
            "daily_reset": False,
            "timestamp_precision": "milliseconds",
        }
        server.post("/api/sessions/BROKER1/log-out", text="Go home")
        assert (raw_client.receive().get(58), raw_client.receive()) == (b"Go home", None)
    assert server.get("/api/sessions/BROKER1")["state"] == "logged_out"


def test_refusals_messages_and_the_log_tell_all_but_the_password(server):
    cursor = server.get("/api/messages")["cursor"]
    server.post("/api/reset")
    with RawFixClient(server.port) as raw_client:
        assert raw_client.request("A", "98=0|108=30|554=hunter2|554=hunter2|").get(35) == b"5"
    (refusal,) = server.get("/api/refused-logons")
    assert (refusal["comp_id"], "554" in refusal["reason"]) == ("BROKER1", True)
    page = server.get(f"/api/messages?after={cursor}")
    assert [each["name"] for each in page["messages"]] == ["Logon", "Logout"]
    assert "|554=***|" in page["messages"][0]["text"]
    assert server.get("/api/messages?search=hunter2")["messages"] == []
    log = server.api.get("/api/sessions/BROKER1/log").text
    assert re.fullmatch(
        r"(\d{8}-\d\d:\d\d:\d\d\.\d{9} : 8=FIX.4.2\x01.*\x0110=\d{3}\x01\n){2}", log
    )
    assert "hunter2" not in repr((refusal, page, log, server.log()))


@pytest.mark.parametrize(
    ("path", "body", "status", "error"),
    [
        ("BROKER11/log-out", {}, 404, "did you mean 'BROKER1'?"),
        ("BROKER1/log-out", {}, 409, "BROKER1 is not logged on"),
        ("BROKER1/log-out", {"text": "a\x0135=D"}, 422, "text: should be one or more printable"),
        ("BROKER1/set-sequence", {}, 422, "give next_in, next_out or both"),
        ("BROKER1/set-sequence", {"next_out": 0}, 422, "next_out: should be greater"),
        ("BROKER1/answer-late", {"delay": 5}, 422, "delay: 5 is not a duration"),
        ("BROKER1/answer-late", {"delay": "0s"}, 422, "delay: must be above zero"),
    ],
)
def test_errors_name_the_field(shared_server, path, body, status, error):
    answer = shared_server.api.post(f"/api/sessions/{path}", json=body)
    assert (answer.status_code, error in answer.json()["error"]) == (status, True), answer.text
