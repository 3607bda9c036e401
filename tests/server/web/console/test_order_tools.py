"""The routes behind the Orders view, on a live server."""

import csv
import io

import pytest

from tests.support.console_stream import first_update, order
from tests.support.live_server import run_bumpex, serving

TERMS = {21: 1, 38: 100, 40: 2, 44: "10.00", 54: 1, 55: "ABCD", 60: "20170724-14:00:00"}


def rest(broker, cl_ord_id, side, qty, price, **more):
    broker.order(cl_ord_id, side, "ABCD", qty, price, **more)
    return broker.report()


def fill(server, cl_ord_id, session="BROKER1", **more):
    body = {"session": session, "cl_ord_id": cl_ord_id, **more}
    return server.api.post("/api/orders/fill", json=body)


def listed(server):
    return {each["cl_ord_id"]: each for each in server.get("/api/orders")["orders"]}


@pytest.mark.parametrize("side", ["buy", "sell"])
def test_an_order_is_filled_in_part_and_then_in_whole(server, side):
    with server.client() as broker:
        rest(broker, "B1", side, 500, "10.01")
        assert fill(server, "B1", qty=501).json()["field"] == "qty"
        assert fill(server, "B1", qty=130).json()["text"] == "Filled 130 at 10.01."
        assert fill(server, "B1").json()["filled"] == 370
        reports = [broker.receive() for _ in range(2)]
    assert [(each[32], each[31], each[151]) for each in reports] == [
        ("130", "10.01", "370"),
        ("370", "10.01", "0"),
    ]
    assert fill(server, "B1").status_code == 404
    assert first_update(server, "reports")[-1]["round_trip_us"] >= 700


def test_orders_ahead_are_named_and_trade_only_in_a_sweep(server):
    with server.client() as broker:
        rest(broker, "BETTER", "buy", 200, "10.02")
        order(server, "buy", 1000, "10.01", id="RESERVE", display="100")
        rest(broker, "LATER", "buy", 300, "10.01")
        # The reserve's hidden 900 rank behind LATER, and its displayed 100 ahead of it.
        for name, session, qty, ahead in [
            ("LATER", "BROKER1", 1, 300),
            ("RESERVE", "CONSOLE", 101, 500),
        ]:
            refused = fill(server, name, session, qty=qty)
            assert (refused.status_code, refused.json()["field"]) == (409, "sweep")
            assert f"{ahead} shares of other orders rank ahead" in refused.json()["error"]
        assert [each["filled"] for each in listed(server).values()] == [0, 0, 0]
        swept = fill(server, "LATER", qty=50, sweep=True).json()
    assert (swept["filled"], swept["filled_others"]) == (50, 300)
    assert [listed(server)[name]["filled"] for name in ("BETTER", "RESERVE", "LATER")] == [
        200,
        100,
        50,
    ]


@pytest.mark.parametrize("profile", ["nyse-american", "nasdaq", "iex"])
def test_a_better_away_quote_is_named_and_passed_only_in_a_sweep(tmp_path, profile):
    with serving(tmp_path, "--empty", f"--profile={profile}") as server:
        server.post("/api/away/quote", symbol="ABCD", venue="ARCX", bid="10.03", ask="10.09")
        order(server, "buy", 100, "10.01", id="B1")
        assert "ARCX bids 10.03" in fill(server, "B1", "CONSOLE").json()["error"]
        assert fill(server, "B1", "CONSOLE", sweep=True).json()["text"] == "Filled 100 at 10.01."


def test_a_midpoint_order_is_filled_at_its_working_price(server):
    server.post("/api/away/quote", symbol="ABCD", venue="ARCX", bid="10.00", ask="10.03")
    order(server, "sell", 100, "9.90", id="M1", type="mpl")
    assert fill(server, "M1", "CONSOLE").json()["average_price"] == "10.015"


def test_a_fill_that_does_not_happen_is_not_claimed(server):
    server.post("/api/away/quote", symbol="ABCD", venue="ARCX", bid="10.00", ask="10.04")
    order(server, "buy", 500, "10.03", id="MIN", type="mpl", min_qty="300")
    order(server, "sell", 100, "10.04", id="S1")
    order(server, "buy", 100, "10.00", id="CLOSE", type="loc")
    assert "nothing was filled" in fill(server, "MIN", "CONSOLE", qty=100).json()["error"]
    assert "an auction" in fill(server, "CLOSE", "CONSOLE").json()["error"]
    server.post("/api/sessions/CONSOLE/reject-next")
    assert "System not available" in fill(server, "S1", "CONSOLE").json()["error"]
    server.post("/api/symbols/ABCD/halt")
    assert "is halted" in fill(server, "S1", "CONSOLE").json()["error"]
    assert {each["filled"] for each in listed(server).values()} == {0}


def test_positions_and_standing_fills_follow_busts_and_corrections(server):
    with server.client() as broker:
        rest(broker, "B1", "buy", 1000, "10.00")
        rest(broker, "S1", "short", 100, "10.10")
        for name, qty in (("B1", 100), ("B1", 200), ("B1", 300), ("S1", 40)):
            fill(server, name, qty=qty)
        exec_ids = [int(broker.receive()[17]) for _ in range(3)]
    fills = f"/api/orders/fills?key={listed(server)['B1']['key']}"
    assert [each["exec_id"] for each in server.get(fills)["fills"]] == exec_ids[::-1]
    server.post("/api/bust", exec_id=exec_ids[1])
    server.post("/api/correct", exec_id=exec_ids[0], price="10.04")
    standing = [(each["qty"], each["price"]) for each in server.get(fills)["fills"]]
    assert standing == [(300, "10.00"), (100, "10.04")]
    broker, console = server.get("/api/positions")["positions"]
    assert broker == {
        "session": "BROKER1",
        "symbol": "ABCD",
        "net": 360,
        "open_buy": 400,
        "open_sell": 60,
        "bought": 400,
        "average_buy": "10.01",
        "sold": 40,
        "average_sell": "10.10",
    }
    assert (console["session"], console["net"]) == ("CONSOLE", -360)


def test_a_replace_keeps_the_terms_that_it_does_not_name(server):
    order(server, "buy", 300, "10.00", id="A", type="non_displayed")
    server.post("/api/console/replace", id="A", new_id="B", price="10.02")
    server.post("/api/console/replace", id="B", new_id="C", qty="200")
    (now,) = listed(server).values()
    assert (now["cl_ord_id"], now["qty"], now["price"]) == ("C", 200, "10.02")
    assert server.get("/api/symbols/ABCD/book")["bids"] == []
    assert server.api.post("/api/console/replace", json={"id": "NONE"}).status_code == 404


def test_the_csv_export_keeps_text_as_text_and_reconciles(server, tmp_path):
    ids = [
        "=1+1",
        "+A",
        "-7",
        "@SUM(A1)",
        "007",
        "7",
        "1E5",
        "MAR-1",
        'a,"b";=c',
        " x ",
        "é\\",
        "B1",
    ]
    with server.client() as broker:
        for cl_ord_id in ids:
            broker.send("D", {11: cl_ord_id, **TERMS})
            broker.report()
        for number, bad in enumerate([{55: "=A1;"}, {54: 3}, {44: "-1"}, {38: "1.5"}]):
            broker.send("D", {11: f"BAD{number}", **TERMS, **bad})
            assert broker.receive()[39] == "8"
        fill(server, "=1+1", qty=30)
        server.post("/api/orders/cancel", session="BROKER1", cl_ord_id="007")
    order(server, "sell", 100, "10.50", id="B1")
    server.post("/api/console/replace", id="B1", qty="200")
    text = server.api.get("/api/orders/export.csv").text
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [row["ClOrdID"] for row in rows[:6]] == [f"'{each}" for each in ids[:6]]
    assert [cell for row in rows for cell in row.values() if cell.startswith(tuple("=+-@"))] == []
    assert all(row["Time"][10:15] == "T10:0" for row in rows)
    assert [rows[0][name] for name in ("CumQty", "AvgPx", "LeavesQty")] == ["30", "10.00", "70"]
    one_session = server.api.get("/api/orders/export.csv?session=CONSOLE").text
    # Some spreadsheets take the apostrophes for marks of text, and save the cells without them.
    for saved, count in [(text, 18), (text.replace(",'", ","), 18), (one_session, 2)]:
        (tmp_path / "orders.csv").write_text(saved)
        result = run_bumpex("reconcile", tmp_path / "orders.csv", "--connect", server.api.base_url)
        assert result.returncode == 0, result.stdout + result.stderr
        assert f"{count} agree" in result.stdout
