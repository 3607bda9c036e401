"""The default market follows an IPO's price."""

from tests.support.live_server import serving


def test_an_ipo_opens_near_its_price_and_not_at_the_previous_close(tmp_path):
    with serving(tmp_path) as server, server.client() as client:
        server.post("/api/symbols/ABCD/halt", reason="ipo", price="15")
        client.order("a", "buy", "ABCD", 300, "16")
        client.receive()
        server.post("/api/symbols/ABCD/resume")
        assert client.receive()[31] == "15.01"  # The ladder offers 500 or more a tick up.
        server.post("/api/clock", time="10:05:00")
        book = server.get("/api/symbols/ABCD/book")
        assert [each["price"] for each in book["bids"]] == [f"14.9{n}" for n in range(9, 4, -1)]
        assert [each["price"] for each in book["asks"]] == [f"15.0{n}" for n in range(1, 6)]
