import pytest

from bumpex import FixError
from tests.support.live_server import run_bumpex, serving

QUOTE = {"symbol": "ABCD", "venue": "ARCX"}


def test_the_book_has_displayed_levels_best_first(server):
    with server.client() as client:
        orders = [
            ("buy", 100, "9.98"),
            ("buy", 30, "9.99"),
            ("buy", 200, "9.98"),
            ("sell", 100, "10.10"),
        ]
        for number, (side, qty, price) in enumerate(orders):
            client.order(str(number), side, "ABCD", qty, price)
        client.order("hidden", "buy", "ABCD", 500, "10.00", {18: "N"})
        assert [client.receive()[39] for _ in range(5)] == ["0"] * 5
    assert server.get("/api/symbols/ABCD/book") == {
        "bids": [{"price": "9.99", "qty": 30}, {"price": "9.98", "qty": 300}],
        "asks": [{"price": "10.10", "qty": 100}],
    }


def test_reset_restores_the_books_the_clock_and_the_numbers(server):
    with server.client() as client:
        client.order("B1", "buy", "ABCD", 100, "10.00")
        first = client.receive()
        server.post("/api/clock", time="15:50:00", speed=0)
        assert server.get("/api/clock")["time"] == "15:50:00.000000"
        server.post("/api/reset")
        assert client.receive()[58] == "The exchange is being reset"
        with pytest.raises(FixError):
            client.receive()
    assert server.get("/api/symbols/ABCD/book") == {"bids": [], "asks": []}
    clock = server.get("/api/clock")
    assert (clock["date"], clock["time"][:3], clock["speed"]) == ("2017-07-24", "10:", 1)
    with server.client() as client:
        client.order("B1", "buy", "ABCD", 100, "10.00")
        again = client.receive()
    assert [again[tag] for tag in (34, 37, 17)] == [first[tag] for tag in (34, 37, 17)]


def test_moving_the_clock_runs_what_was_scheduled_and_tag_52_stays_real(server):
    with server.client() as client:
        client.order("B1", "buy", "ABCD", 100, "10.00", {336: 2})
        assert client.receive()[39] == "0"
        assert server.post("/api/clock", time="16:00:00", speed=0)["phase"] == "late"
        expired = client.receive()
    assert (expired[39], expired[60]) == ("3", "20170724-20:00:00.000")
    assert not expired[52].startswith("2017")


def test_each_safeguard_can_be_triggered(server):
    def state(key):
        return server.get("/api/symbols/ABCD")[key]

    assert server.api.post("/api/symbols/ABCD/halt").status_code == 200
    assert state("halt") == "news_pending"
    server.post("/api/symbols/ABCD/resume")
    assert state("halt") is None
    server.post("/api/symbols/ABCD/bands", lower=9.5, upper="10.50")
    assert (state("lower_band"), state("upper_band")) == ("9.50", "10.50")
    server.post("/api/symbols/ABCD/short-sale-test", on=True)
    assert state("short_sale_test") == "activated"
    server.post("/api/away/trade", **QUOTE, price="10.25", size=100)
    assert state("last_sale") == "10.25"
    server.post("/api/circuit-breaker", level=1)
    assert state("halt") == "circuit_breaker_1"


def test_a_bust_by_exec_id_reaches_both_sides(server):
    with server.client() as buyer, server.client("BROKER2", version="4.4") as seller:
        buyer.order("B1", "buy", "ABCD", 100, "10.00")
        buyer.receive()
        seller.order("S1", "sell", "ABCD", 100, "10.00")
        bought, _, sold = buyer.receive(), seller.receive(), seller.receive()
        server.post("/api/bust", exec_id=bought[17])
        assert [buyer.receive()[20], seller.receive()[19]] == ["1", sold[17]]
        assert server.api.post("/api/bust", json={"exec_id": bought[17]}).status_code == 404


def test_a_venue_can_be_told_to_reject(server):
    server.post("/api/away/venue", venue="ARCX", answer="reject")
    server.post("/api/away/quote", **QUOTE, ask="10.05")
    with server.client() as client:
        client.order("B1", "buy", "ABCD", 100, "10.05", {59: 3, 9303: "R"})
        assert [client.receive()[39], client.receive()[39]] == ["0", "4"]


@pytest.mark.parametrize(
    ("path", "body", "status", "field"),
    [
        ("/api/away/quote", {"venue": "ARCX"}, 422, "symbol"),
        ("/api/away/quote", {**QUOTE, "symbol": "NOPE"}, 404, "symbol"),
        ("/api/away/quote", {**QUOTE, "venue": "XASE"}, 422, "venue"),
        ("/api/away/quote", {**QUOTE, "venue": "ARCA"}, 422, "venue"),
        ("/api/away/quote", {**QUOTE, "bid": "10.001"}, 422, "bid"),
        ("/api/away/quote", {**QUOTE, "bid": "NaN"}, 422, "bid"),
        ("/api/away/quote", {**QUOTE, "bid": -1}, 422, "bid"),
        ("/api/away/quote", {**QUOTE, "ask": 1e300}, 422, "ask"),
        ("/api/away/quote", {**QUOTE, "ask": "5000"}, 422, "ask"),
        ("/api/away/quote", {**QUOTE, "ask": 10, "ask_size": 1.5}, 422, "ask_size"),
        ("/api/away/quote", {**QUOTE, "ask_sise": 100}, 422, "ask_sise"),
        ("/api/away/quote", {**QUOTE, "bid": 10, "ask": 10}, 422, "bid"),
        ("/api/away/quote", [], 422, "body"),
        ("/api/away/trade", {**QUOTE, "price": 10, "size": 0}, 422, "size"),
        ("/api/clock", {"time": "09:00:00"}, 409, "time"),
        ("/api/clock", {"time": "25:00:00"}, 422, "time"),
        ("/api/clock", {"speed": -1}, 422, "speed"),
        ("/api/clock", {}, 422, "time"),
        ("/api/symbols/NOPE/halt", {}, 404, "symbol"),
        ("/api/symbols/ABCD/halt", {"reason": "lunch"}, 422, "reason"),
        ("/api/symbols/ABCD/resume", {}, 409, "symbol"),
        ("/api/symbols/ABCD/bands", {"lower": 9}, 422, "lower"),
        ("/api/orders", {}, 405, "path"),
        ("/api/nothing", {}, 404, "path"),
        ("/api/clock", {"time": "x" * 70_000}, 413, "body"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_an_error_names_the_field(server, path, body, status, field):
    answer = server.api.post(path, json=body)
    assert (answer.status_code, answer.json()["field"]) == (status, field)


def test_a_body_that_is_not_json_says_so(server):
    broken = server.api.post(
        "/api/clock", content="{", headers={"Content-Type": "application/json"}
    )
    assert (broken.status_code, broken.json()["field"]) == (400, "body")
    lone = server.api.post(
        "/api/clock", content='{"\\ud800": 1}', headers={"Content-Type": "application/json"}
    )
    assert lone.status_code == 422
    form = server.api.post("/api/clock", data={"speed": 0})
    assert "application/json" in form.json()["error"]


def test_metrics_and_openapi(server):
    with server.client() as client:
        client.order("B1", "buy", "NOPE", 100, "10.00")
        client.receive()
        metrics = server.api.get("/metrics").text.splitlines()
    assert 'bumpex_session_logged_on{session="BROKER1"} 1.0' in metrics
    assert 'bumpex_rejects_total{reason="invalid_symbol"} 1.0' in metrics
    assert "/api/symbols/{symbol}/halt" in server.get("/openapi.json")["paths"]


def test_a_token_guards_all_but_health_and_metrics(tmp_path):
    with serving(tmp_path, "--empty", env={"BUMPEX_TOKEN": "s3cret"}) as server:
        codes = [server.api.get(path).status_code for path in ("/health", "/metrics", "/api/delay")]
        assert codes == [200, 200, 401]
        for token, code in (("wrong", 401), ("s3cret", 200)):
            headers = {"Authorization": f"Bearer {token}"}
            assert server.api.post("/api/reset", headers=headers).status_code == code
        listen = ["feed", "cqs", "--seconds=0.1", f"--connect={server.ready['http_url']}"]
        assert "give --token" in run_bumpex(*listen).stderr
        assert run_bumpex(*listen, "--token=s3cret").returncode == 0
        assert "s3cret" not in server.output() + str(server.log())
