"""An unmodified QuickFIX initiator, validating with its stock dictionaries, against the server."""

import pytest

from tests.support.live_server import serving
from tests.support.quickfix_dictionaries import needs_quickfix
from tests.support.quickfix_process import running_quickfix, stock_config_changes

pytestmark = needs_quickfix


@pytest.mark.parametrize("version", ["4.2", "4.4", "5.0SP2"])
def test_trades_replaces_cancels_and_recovers_a_missed_fill(server, tmp_path, version):
    changes = stock_config_changes(version) | {"ReconnectInterval=2": "ReconnectInterval=1"}
    partial, full = ("1", "2") if version == "4.2" else ("F", "F")
    limit = {21: 1, 40: 2}
    with (
        running_quickfix(tmp_path, server.port, changes) as trader,
        server.client("BROKER2") as seller,
    ):
        trader.next("logon")
        trader.send("D", {11: "B1", 38: 300, 44: "10.05", **limit})
        assert trader.report(11, 150, 39, 151, 14) == "11=B1|150=0|39=0|151=300|14=0"

        seller.order("S1", "sell", "ABCD", 100, "10.05")
        assert trader.report(150, 39, 32, 31, 151) == f"150={partial}|39=1|32=100|31=10.05|151=200"

        trader.send("G", {11: "B2", 41: "B1", 38: 400, 44: "10.06", **limit})
        assert trader.report(11, 41, 150, 39, 151, 14) == "11=B2|41=B1|150=5|39=1|151=300|14=100"

        trader.send("D", {11: "C1", 38: 100, 44: "10.00", **limit})
        trader.send("F", {11: "C2", 41: "C1", 38: 100})
        trader.send("F", {11: "C3", 41: "C1", 38: 100})
        trader.send("D", {11: "R1", 38: "1.5", 44: "10.00", **limit})
        trader.send("H", {11: "B2"})
        trader.send_command({35: "R", 131: "Q1"} if version != "4.2" else {35: "a", 55: "ABCD"})
        assert trader.report(11, 150) == "11=C1|150=0"
        assert trader.report(11, 41, 150, 39, 151) == "11=C2|41=C1|150=4|39=4|151=0"
        assert trader.report(35, 11, 39, 102) == "35=9|11=C3|39=4|102=0"
        assert trader.report(11, 150, 39) == "11=R1|150=8|39=8"
        assert trader.report(11, 39, 14) == "11=B2|39=1|14=100"
        assert trader.report(35, 380) == "35=j|380=3"

        trader.send_command("logout")
        trader.next("logout")
        seller.order("S2", "sell", "ABCD", 300, "10.06")
        while seller.receive()[11] != "S2":
            pass
        trader.send_command("logon")
        # (100 x 10.05 + 300 x 10.06) / 400
        missed = f"43=Y|11=B2|150={full}|39=2|32=300|14=400|6=10.0575"
        assert trader.report(43, 11, 150, 39, 32, 14, 6) == missed

        trader.send("H", {11: "B2"})
        assert trader.report(11, 39) == "11=B2|39=2"
        sent = [line["35"] for line in trader.lines() if line["kind"] == "sent"]
    assert "2" in sent, "the fill should have come by a ResendRequest"
    assert not {"3", "j"} & set(sent), "QuickFIX rejected a message of ours"


def test_the_files_from_init_trade_with_the_default_market_as_they_are(tmp_path):
    with serving(tmp_path) as server, running_quickfix(tmp_path, server.port, {}) as trader:
        trader.next("logon")
        trader.send("D", {11: "M1", 21: 1, 38: 100, 40: 1})
        assert [trader.report(39, 31), trader.report(39, 31)] == ["39=0|31=None", "39=2|31=10.01"]
