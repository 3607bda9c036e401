"""Each profile's auction, over a socket and driven from the API."""

from tests.support.live_server import serving

NOW = "/api/symbols/{}/auction"


def next_fill(client):
    while 31 not in (report := client.receive()):
        assert report[39] != "8", report
    return report[11], report[32], report[31]


def send(client, *orders):
    for cl_ord_id, side, symbol, qty, price, tags in orders:
        client.order(cl_ord_id, side, symbol, qty, price, tags)
        assert client.receive()[39] == "0"


def test_nyse_american_s_close_and_a_reopening(server):
    with server.client() as client:
        server.post("/api/symbols/ABCD/halt")
        send(
            client,
            ("B1", "buy", "ABCD", 100, "10.20", {}),
            ("S1", "sell", "ABCD", 100, "10.10", {}),
        )
        server.post("/api/symbols/ABCD/resume")
        assert [next_fill(client), next_fill(client)] == [
            ("B1", "100", "10.10"),
            ("S1", "100", "10.10"),
        ]

        send(
            client,
            ("B2", "buy", "ABCD", 300, None, {59: 7}),
            ("S2", "sell", "ABCD", 500, "10.30", {59: 7}),
        )
        expected = {"reference": "10.10", "price": "10.30", "paired": 300, "imbalance": 200}
        expected |= {"side": "sell", "upper_collar": "11.11", "lower_collar": "9.09"}
        assert server.get(NOW.format("ABCD")).items() >= expected.items()
        server.post("/api/clock", time="16:00:00")
        assert next_fill(client) == ("B2", "300", "10.30")


def test_nasdaq_s_closing_cross(tmp_path):
    with (
        serving(tmp_path, "--profile=nasdaq", "--empty") as server,
        server.client(target="XNAS") as client,
    ):
        server.post("/api/away/quote", symbol="ABCD", venue="ARCX", bid="9.99", ask="10.00")
        send(
            client,
            ("B1", "buy", "ABCD", 500, None, {9355: "C"}),
            ("S1", "sell", "ABCD", 900, "10.20", {}),
        )
        assert server.get(NOW.format("ABCD"))["price"] == "10.20"
        server.post("/api/clock", time="16:00:00")
        assert next_fill(client) == ("B1", "500", "10.20")


def test_arca_s_opening_waits_for_the_operator(tmp_path):
    options = ("--profile=arca-options", "--empty", "--time=09:00:00")
    series = {167: "OPT", 201: 1, 202: 10}
    with serving(tmp_path, *options) as server, server.client(target="ARCO") as client:
        send(
            client,
            ("B1", "buy", "ABCD", 5, "1.04", series),
            ("S1", "sell", "ABCD-C10", 5, "1.04", {}),
        )
        server.post("/api/symbols/ABCD-C10/opening", action="delay")
        server.post("/api/clock", time="09:30:00")
        server.post("/api/away/quote", symbol="ABCD-C10", venue="OPRA", bid="1.00", ask="1.10")
        server.post("/api/away/quote", symbol="ABCD", venue="ARCX", bid="10.00", ask="10.10")
        server.post("/api/away/trade", symbol="ABCD", venue="ARCX", price="10.05", size=100)
        assert server.get(NOW.format("ABCD-C10"))["paired"] == 5
        assert server.api.post("/api/symbols/ABCD-C10/opening").json()["field"] == "action"
        server.post("/api/symbols/ABCD-C10/opening", action="release")
        assert next_fill(client) == ("B1", "5", "1.04")


def test_iex_delays_only_the_paths_of_its_table(tmp_path):
    with serving(tmp_path, "--profile=iex") as server, server.client(target="IEXG") as client:
        client.order("B1", "buy", "ABCD", 100, "10.01")
        assert next_fill(client) == ("B1", "100", "10.01")
        delayed = {name for name, path in server.get("/api/delay").items() if path["target"]}
        assert len(delayed) == 5
        assert delayed.isdisjoint({"to_away_market", "from_away_market"})
