"""The console's routes, on a live server."""

import json

import pytest

from bumpex import FixError
from bumpex.server.control.catalog import ACTIONS
from tests.support.console_stream import first_update, order
from tests.support.live_server import serving, wait_for


def reports(server, wanted):
    wait_for(lambda: len(first_update(server, "reports")) >= wanted, "the reports")
    return first_update(server, "reports")[::-1]


def test_the_ticket_trades_with_a_broker_through_the_delay(server):
    with server.client() as broker:
        broker.order("S1", "sell", "ABCD", 100, "10.01")
        broker.report()
        name = order(server, "buy", 300, "10.01")
        assert broker.receive()[32] == "100"
    accepted, filled = reports(server, 2)
    assert [accepted["tags"][tag] for tag in ("11", "150")] == [name, "0"]
    assert accepted["round_trip_us"] >= 700
    assert (filled["tags"]["31"], filled["open"]) == ("10.01", True)
    server.post("/api/console/cancel", id=name)
    assert [(each["tags"]["150"], each["open"]) for each in reports(server, 3)] == [
        ("0", False),
        ("F", False),
        ("4", False),
    ]


def test_the_ticket_logs_on_again_after_its_line_is_dropped(server):
    name = order(server, "buy", 100, "10.00")
    reports(server, 1)
    server.post("/api/sessions/CONSOLE/drop-line")
    wait_for(lambda: first_update(server, "status")["connections"] == 0, "the drop")
    server.post("/api/console/cancel", id=name)
    assert reports(server, 2)[-1]["tags"]["150"] == "4"


@pytest.mark.parametrize(
    ("path", "body", "status", "field"),
    [
        ("order", {"side": "up"}, 422, "side"),
        ("order", {"id": "A\x0135=5"}, 422, "id"),
        ("order", {"tags": {"49": "BROKER1"}}, 422, "tags"),
        ("order", {"type": "non_routable", "tif": "routable_ioc"}, 422, "tif"),
        ("cancel", {"id": "NONE"}, 404, "id"),
    ],
)
def test_a_request_that_cannot_be_written_names_its_field(shared_server, path, body, status, field):
    answer = shared_server.api.post(f"/api/console/{path}", json=body)
    assert (answer.status_code, answer.json()["field"]) == (status, field)


def test_no_client_can_use_the_tickets_session(server):
    with pytest.raises(FixError):
        server.client("CONSOLE")
    assert "password" in first_update(server, "refusals")[0]["reason"]


def test_the_ticket_leaves_a_configured_session_of_its_name_alone_and_outlives_a_restart(tmp_path):
    options = ("--empty", "--data-dir=data")
    config = '[[sessions]]\ncomp_id = "CONSOLE"'
    with serving(tmp_path, *options, config=config) as server, server.client("CONSOLE"):
        name = order(server, "buy", 100, "10.00")
        reports(server, 1)
        sessions = {each["comp_id"]: each["next_in"] for each in first_update(server, "sessions")}
        assert sessions == {"CONSOLE": 2, "CONSOLE2": 3}
    with serving(tmp_path, *options, config=config) as server:
        server.post("/api/console/cancel", id=name)
        assert reports(server, 1)[0]["tags"]["150"] == "4"


def test_a_stream_ends_with_a_reset_and_the_next_is_of_another_run(server):
    with server.api.stream("GET", "/api/console/stream") as sent:
        lines = sent.iter_lines()
        before = json.loads(next(lines))["hello"]["run"]
        server.post("/api/reset")
        assert {topic for line in lines for topic in json.loads(line)} <= {"status"}
    with server.api.stream("GET", "/api/console/stream") as sent:
        assert json.loads(next(sent.iter_lines()))["hello"]["run"] != before


def test_symbols_are_found_by_any_part_with_the_exact_name_first(shared_server):
    names = [each["symbol"] for each in first_update(shared_server, "symbols", find="tick")]
    assert names == ["TICK", "TICKA", "TICKB", "TICKC"]


def test_every_action_has_a_form(shared_server):
    forms = {each["step"]: each for each in first_update(shared_server, "forms")}
    assert list(forms) == list(ACTIONS)
    kinds = {each["name"]: each["kind"] for each in forms["traders"]["inputs"]}
    assert (kinds["symbols"], kinds["rate"], kinds["auctions"]) == ("list", "text", "switch")
    answer = next(each for each in forms["away_venue"]["inputs"] if each["name"] == "answer")
    assert (answer["kind"], answer["default"]) == ("choice", "fill")


@pytest.mark.parametrize("name", ["__init__.py", "..%2Fseat.py", "missing.js"])
def test_only_the_pages_files_are_served(shared_server, name):
    assert shared_server.api.get(f"/console/{name}").status_code == 404


def test_an_unknown_topic_is_refused(shared_server):
    answer = shared_server.api.get("/api/console/stream?topics=dept")
    assert (answer.status_code, "depth" in answer.json()["error"]) == (422, True)


def test_the_feeds_topic_keeps_the_newest_messages_and_says_that_it_skipped(server):
    with server.client() as broker:
        for number in range(1, 81):
            broker.order(f"B{number}", "buy", "ABCD", 100 + number, "10.00")
            broker.report()
    feeds = first_update(server, "feeds")
    xdp = feeds["xdp"]
    adds = [each["plain"] for each in xdp["messages"] if each["type"] == "add"]
    assert (xdp["skipped"], len(xdp["messages"])) == (True, 60)
    assert [each["qty"] for each in adds] == list(range(181 - len(adds), 181))
    # The symbol's mapping is older than any packet that was read.
    assert {(each["symbol"], each["price"]) for each in adds} == {("ABCD", "10.00")}
    assert feeds["cqs"]["messages"][-1]["plain"]["bid"] == "10.00"
