"""One server, with its default liquidity and a token, serves every test here."""

import threading

import pytest

from tests.server.testing.scenarios.steps import BUY, FILLED, NEW, PASSED, SELL
from tests.support.live_server import serving, wait_for
from tests.support.paths import EXAMPLES

TOKEN = "a-token-for-these-tests"


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server"), env={"BUMPEX_TOKEN": TOKEN}) as server:
        server.api.headers["Authorization"] = f"Bearer {TOKEN}"
        yield server


@pytest.fixture
def live(running):
    running.post("/api/reset", empty=True)
    return ["--connect", running.ready["http_url"], "--token", TOKEN]


def test_races_feeds_and_the_clock_hold_live(bumpex, live):
    names = ["local-fill", "stale-peg-protected", "sip-leads-proprietary-feed", "iex-delay-table"]
    names += ["pillar-drop-copy", "stale-peg-picked-off"]
    code, output = bumpex("replay", *(EXAMPLES / f"{name}.yaml" for name in names), *live)
    assert (code, output.splitlines()[-1]) == (0, "4 passed, 0 failed, 2 skipped"), output
    assert "it is for the profile iex" in output and "it needs --delay-us 0" in output


def test_after_is_a_lower_bound(play, live):
    assert play(BUY, "expect: {id: B1, status: new, after: 100us}", options=live) == PASSED
    code, output = play(BUY, "expect: {id: B1, status: new, after: 1h}", options=live)
    assert code == 1 and "differs in after" in output and "timeline: BROKER1 B1" in output


def test_a_scenario_brings_its_symbols_and_a_plain_reset_undoes_that(play, live, running):
    heading = "symbols: [{symbol: ON, previous_close: 10.10}]"
    assert play("expect: {symbol: ON, book: {bids: []}}", heading=heading, options=live) == PASSED
    assert running.get("/api/clock")["speed"] == 1
    running.post("/api/reset")
    assert running.get("/api/symbols/ABCD/book")["bids"]


def test_a_server_that_lists_any_symbol_takes_a_scenario_in_a_new_one(play, tmp_path):
    order = "order: {by: BROKER1, id: B1, symbol: NEWCO, side: buy, qty: 100, price: 41}"
    with serving(tmp_path, "--auto-list") as server:
        options = ["--connect", server.ready["http_url"], "--no-reset"]
        assert play(order, NEW, options=options) == PASSED


def test_a_reset_cannot_change_the_delay(running):
    answer = running.api.post("/api/reset", json={"settings": {"delay_us": 0}})
    assert (answer.status_code, answer.json()["field"]) == (422, "settings")


def test_the_token_is_needed(play, live):
    code, output = play(BUY, options=live[:2])
    assert code == 2 and "BUMPEX_TOKEN" in output


def test_somebody_else_s_session_is_not_reset_unasked(play, live, running):
    with running.client("BROKER3"):
        code, output = play(BUY, NEW, options=live)
        assert code == 2 and "BROKER3 is logged on" in output
        assert play(BUY, NEW, options=[*live, "--no-reset"]) == PASSED


@pytest.mark.parametrize(("qty", "code"), [(100, 0), (200, 1)])
def test_a_party_is_left_to_a_real_client(play, live, running, qty, code):
    def trade(client):
        wait_for(lambda: running.get("/api/symbols/ABCD/book")["asks"], "the script's order")
        client.order("THEIR-OWN-ID", "buy", "ABCD", qty, "10.05")

    with running.client("BROKER1") as client:
        thread = threading.Thread(target=trade, args=[client])
        thread.start()
        result = play(SELL, BUY, NEW, FILLED, options=[*live, "--external=BROKER1"])
        thread.join()
    assert result[0] == code, result[1]
    assert ("OrderQty (38): expected '100', actual '200'" in result[1]) == bool(code)


def test_a_live_session_and_its_log_are_recorded_and_replay(bumpex, live, running, tmp_path):
    assert bumpex("replay", EXAMPLES / "pillar-drop-copy.yaml", *live)[0] == 0
    assert "without a difference" in bumpex("record", *live, "-o", "live.yaml")[1]
    text = (tmp_path / "live.yaml").read_text()
    assert "away:" in text and "to: DROP1" in text and "554=" not in text
    for name in ("PILLAR1", "BROKER4"):
        (tmp_path / name).write_bytes(running.api.get(f"/api/sessions/{name}/log").content)
    assert "without a difference" in bumpex("record", "PILLAR1", "BROKER4", "-o", "log.yaml")[1]
    assert bumpex("replay", "live.yaml", "log.yaml", *live)[0] == 0


def test_the_consoles_orders_are_recorded_as_an_idle_sessions(bumpex, live, running, tmp_path):
    running.post("/api/console/order", symbol="ABCD", side="buy", qty=100, price="9.99")
    running.post("/api/settle")
    assert "without a difference" in bumpex("record", *live, "-o", "live.yaml")[1]
    assert "by: BROKER4" in (tmp_path / "live.yaml").read_text()
    assert bumpex("replay", "live.yaml", *live)[1].endswith("1 passed, 0 failed\n")


def test_ids_that_differ_only_in_their_encoding_stay_apart(bumpex, live, running, tmp_path):
    order = {21: 1, 55: "ABCD", 54: 1, 38: 100, 40: 2, 44: "9.99", 60: "20170724-14:00:00"}
    with running.client("BROKER1") as client:
        for cl_ord_id in ("é".encode("latin-1"), "é".encode()):
            client.send("D", {11: cl_ord_id, **order})
        wait_for(lambda: "200" in str(running.get("/api/symbols/ABCD/book")["bids"]), "both orders")
    assert "without a difference" in bumpex("record", *live, "-o", "live.yaml")[1]
    text = (tmp_path / "live.yaml").read_text()
    assert (text.count("150=0"), text.count("encoding: latin-1")) == (2, 1)


def test_a_message_that_never_arrives_fails_live(play, live):
    assert play(BUY, "disconnect: BROKER1", "expect: {book: {asks: []}}", options=live) == PASSED
    never = "parties: {BROKER1: {reconnect: never}}"
    code, output = play("drop_line: BROKER1", BUY, heading=never, options=live)
    assert code == 1 and "BROKER1's message at s.yaml:5 never reached the exchange" in output


def test_what_a_live_run_leaves_out_is_said(play, bumpex, live):
    output = play(BUY, NEW, heading="start: '11:00'", options=[*live, "--no-reset"])[1]
    assert "with no reset, the server did not take the file's start" in output
    files = ["s.yaml", EXAMPLES / "iex-delay-table.yaml"]
    assert [bumpex("replay", *files, *live, *more)[0] for more in ([], ["--fail-on-skip"])] == [
        0,
        2,
    ]
