"""A validating QuickFIX initiator, with the files from `bumpex init`, in the pillar dialect."""

from tests.support.live_server import serving
from tests.support.quickfix_dictionaries import needs_quickfix, stock_dictionary
from tests.support.quickfix_process import running_quickfix

pytestmark = needs_quickfix

LIMIT = {115: "PLRA", 40: 2, 59: 0, 386: 2, 528: "A"}


def test_trades_and_is_copied_without_rejecting_a_message(tmp_path):
    as_drop_copy = {
        "SenderCompID=BROKER1": "SenderCompID=DROP1",
        "DataDictionary=FIX42.xml": f"DataDictionary={stock_dictionary('4.2')}",
    }
    for name in ("trader", "copy"):
        (tmp_path / name).mkdir()
    with (
        serving(tmp_path, "--empty") as server,
        running_quickfix(tmp_path / "trader", server.port, {}, "quickfix-pillar.cfg") as trader,
        running_quickfix(tmp_path / "copy", server.port, as_drop_copy) as copy,
        server.client("BROKER2") as seller,
    ):
        trader.next("logon")
        copy.next("logon")
        trader.send("D", {11: "B1", 38: 300, 44: "10.05", **LIMIT})
        assert trader.report(11, 150, 128, 336) == "11=B1|150=0|128=PLRA|336=2"

        seller.order("S1", "sell", "ABCD", 100, "10.05")
        fill = trader.next("report")
        assert (fill["150"], fill["32"], fill["9730"]) == ("1", "100", "ASB")

        trader.send("G", {11: "B2", 41: "B1", 38: 400, 44: "10.06", **LIMIT})
        trader.send("F", {115: "PLRA", 11: "C1", 41: "B2"})
        trader.send("F", {115: "PLRA", 11: "C2", 41: "B2"})
        trader.send("D", {11: "R1", 38: 100, 44: "10.001", **LIMIT})
        trader.send("F", {115: "PLRA", 11: "K1", 37: 2})
        assert [trader.report(35, 11, 39) for _ in range(7)] == [
            "35=8|11=B2|39=E",
            "35=8|11=B2|39=5",
            "35=8|11=C1|39=6",
            "35=8|11=C1|39=4",
            "35=9|11=C2|39=8",
            "35=8|11=R1|39=8",
            "35=8|11=K1|39=6",
        ]
        trader.send("D", {11: "R2", 21: 1, 38: 100, 44: "10.00", **LIMIT})
        reject = trader.next("admin")
        assert (reject["35"], reject["371"], reject["373"]) == ("3", "21", "2")

        server.post("/api/bust", exec_id=fill["17"])
        assert trader.report(20, 19, 9483) == f"20=1|19={fill['17']}|9483={fill['9483']}"
        copied = [copy.report(50, 11, 20) for _ in range(12)]
        assert copied[0] == "50=PILLAR1|11=B1|20=0"
        assert copied[-2:] == ["50=BROKER2|11=S1|20=1", "50=PILLAR1|11=B2|20=1"]

        trader.send_command("logout")
        trader.next("logout")
        for client in (trader, copy):
            sent = {line["35"] for line in client.lines() if line["kind"] == "sent"}
            assert sent.isdisjoint({"2", "3", "j"})


def test_todays_tags_pass_the_dictionary_of_2026(tmp_path):
    changes = {"DataDictionary=PILLAR.xml": "DataDictionary=PILLAR-2026.xml"}
    (tmp_path / "trader").mkdir()
    with (
        serving(tmp_path, "--empty", "--profile=nyse-american-2026") as server,
        running_quickfix(
            tmp_path / "trader", server.port, changes, "quickfix-pillar.cfg"
        ) as trader,
    ):
        trader.next("logon")
        short_sale = {54: 5, 114: "N", 5700: "LEND", 20013: 1, 9416: "A"}
        trader.send("D", {11: "S1", 38: 100, 44: "10.05", **LIMIT, **short_sale})
        assert trader.report(150, 5700, 20013, 9730) == "150=0|5700=LEND|20013=1|9730=5"
