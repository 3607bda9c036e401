"""What is left of an auction as its fills are busted."""

from tests.support.live_server import serving


def test_an_auction_is_the_last_sale_while_a_round_lot_of_it_stands(tmp_path):
    with serving(tmp_path, "--empty") as server, server.client() as client:
        server.post("/api/symbols/ABCD/halt")
        for name, side, qty in ("a", "buy", 350), ("b", "sell", 200), ("c", "sell", 100):
            client.order(name, side, "ABCD", qty, "10.20")
            client.receive()
        server.post("/api/symbols/ABCD/resume")
        fills = {each[11]: each[17] for each in (client.receive() for _ in range(4))}
        for name, last_sale in ("b", "10.20"), ("c", None):
            server.post("/api/bust", exec_id=int(fills[name]))
            assert server.get("/api/symbols/ABCD")["last_sale"] == last_sale
