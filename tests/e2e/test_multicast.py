"""Other processes follow the exchange from its multicast feeds alone."""

import json
import random
from contextlib import contextmanager

from tests.support.forked_command import ForkedCommand
from tests.support.live_server import ENVIRONMENT, TIMEOUT_S, show_tail, wait_for


@contextmanager
def listening(server, folder, feed, lines, *options):
    """Yields a function that gives the JSON lines printed so far."""
    addresses = [f"--address={server.ready['feeds'][line][0]}" for line in lines]
    output, remarks = folder / f"{lines[0]}.out", folder / f"{lines[0]}.err"
    arguments = ["feed", feed, "--json", *addresses, *options]
    process = ForkedCommand(arguments, cwd=folder, env=ENVIRONMENT, stdout=output, stderr=remarks)
    try:
        wait_for(lambda: "listening" in remarks.read_text(), "the listener")
        yield lambda: [json.loads(line) for line in output.read_text().split("\n")[:-1]]
    finally:
        process.terminate()
        process.wait(TIMEOUT_S)
        show_tail(remarks)


def trade_at_random(client, count):
    chance, open_orders = random.Random(350), []
    for number in range(count):
        side, qty = chance.choice(["buy", "sell"]), chance.randint(1, 9) * 50
        price = f"{(1000 + chance.randint(-9, 2) * (1 if side == 'buy' else -1)) / 100:.2f}"
        action = chance.random() if open_orders else 1
        if action < 0.35:
            old, side = open_orders.pop(chance.randrange(len(open_orders)))
        if action < 0.15:
            client.cancel(str(number), old, side, "ABCD")
            continue
        if action < 0.35:
            fields = {11: number, 41: old, 21: 1, 55: "ABCD", 54: 1 + (side == "sell"), 40: 2}
            client.send("G", {**fields, 38: qty, 44: price, 60: "20170724-14:00:00"})
        else:
            tags = chance.choice([{}, {}, {}, {18: "N"}, {38: 700, 111: 200}, {59: 3}])
            client.order(str(number), side, "ABCD", qty, price, tags)
        open_orders.append((str(number), side))
    client.send("1", {112: "done"})
    while client.receive().get(112) != "done":
        pass


def test_a_second_process_rebuilds_the_book_from_either_line(server, tmp_path):
    with (
        listening(server, tmp_path, "xdp", ["xdp_a"], "--book", "--symbol=ABCD") as line_a,
        listening(server, tmp_path, "xdp", ["xdp_b"], "--book", "--symbol=ABCD") as line_b,
    ):
        server.post("/api/reset")
        with server.client() as client:
            trade_at_random(client, 300)
            client.order("last", "buy", "ABCD", 123, "9.11")
            assert client.receive()[39] == "0"
        book = server.get("/api/symbols/ABCD/book")
        assert min(len(book["bids"]), len(book["asks"])) >= 5

        def final_book(line):
            return [each for each in line() if {"price": "9.11", "qty": 123} in each["bids"]]

        for line in (line_a, line_b):
            (rebuilt,) = wait_for(lambda line=line: final_book(line), "the last order")
            assert {side: rebuilt[side] for side in book} == book


def test_the_sip_carries_the_nbbo_and_the_trade(server, tmp_path):
    with (
        listening(server, tmp_path, "cqs", ["cqs"], "--symbol=ABCD") as quotes,
        listening(server, tmp_path, "cts", ["cts"], "--symbol=ABCD") as trades,
        server.client() as client,
    ):
        server.post(
            "/api/away/quote", symbol="ABCD", venue="ARCX", bid=10, ask="10.10", ask_size=300
        )
        client.order("B1", "buy", "ABCD", 200, "10.05")
        client.order("S1", "sell", "ABCD", 100, "10.05")
        wait_for(lambda: len(quotes()) == 3 and trades(), "three quotes and a trade")
        keys = ("venue", "nbb", "nbb_size", "nbb_venue", "nbo", "nbo_size", "nbo_venue")
        assert [[quote[key] for key in keys] for quote in quotes()] == [
            ["ARCX", "10.00", 100, "ARCX", "10.10", 300, "ARCX"],
            ["XASE", "10.05", 200, "XASE", "10.10", 300, "ARCX"],
            ["XASE", "10.05", 100, "XASE", "10.10", 300, "ARCX"],
        ]
        assert [(t["venue"], t["qty"], t["price"]) for t in trades()] == [("XASE", 100, "10.05")]
