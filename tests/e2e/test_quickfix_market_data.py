"""A stock QuickFIX initiator, with validation on, makes every request other than an order's."""

import pytest

from tests.support.quickfix_dictionaries import needs_quickfix
from tests.support.quickfix_process import running_quickfix, stock_config_changes

pytestmark = needs_quickfix


@pytest.mark.parametrize("version", ["4.2", "4.4", "5.0SP2", "own dictionary"])
def test_every_request(server, tmp_path, version):
    changes = {} if version == "own dictionary" else stock_config_changes(version)
    with running_quickfix(tmp_path, server.port, changes) as trader:

        def ask(msg_type, fields, *tags):
            trader.send_command({35: msg_type, **fields})
            return trader.report(35, *tags)

        trader.next("logon")
        request = {263: 1, 264: 0, 265: 1, 267: [{269: each} for each in "012"]}
        assert ask("V", {262: "M", **request, 146: [{55: "ABCD"}]}, 268) == "35=W|268=0"
        assert ask("V", {262: "N", **request, 146: [{55: "LNUX"}]}, 281) == "35=Y|281=0"
        for name, side, qty, entries in (("B", 1, 300, 1), ("S", 2, 100, 2)):
            trader.send("D", {11: name, 54: side, 38: qty, 44: "10.00", 21: 1, 40: 2})
            while (message := trader.next("report"))["35"] == "8":
                pass
            assert (message["35"], message["268"]) == ("X", str(entries))
        by_order = {262: "O", **request, 263: 0, 266: "N", 146: [{55: "ABCD"}]}
        assert ask("V", by_order, 268) == "35=W|268=2"
        assert ask("c", {320: "D", 321: 0, 55: "ABCD"}, 323, 167) == "35=d|323=1|167=CS"
        assert ask("g", {335: "G", 263: 0}, 336, 340) == "35=h|336=2|340=2"
        assert ask("e", {324: "E", 55: "WXYZ", 263: 1}, 326) == "35=f|326=17"
        server.post("/api/symbols/WXYZ/halt")
        assert trader.report(35, 326) == "35=f|326=2"
        if version in ("4.4", "5.0SP2"):
            assert ask("x", {320: "L", 559: 4}, 560, 893) == "35=y|560=0|893=Y"
            assert ask("AF", {584: "A", 585: 7}, 11, 912) == "35=8|11=B|912=Y"
            assert ask("AF", {584: "A", 585: 7, 54: 2}, 911) == "35=8|911=0"
            cancel = {11: "Q", 530: 7, 60: "20170724-14:00:00"}
            assert ask("q", cancel, 531, 533) == "35=r|531=7|533=1"
            assert trader.report(41, 39) == "41=B|39=4"
            assert trader.report(35, 279) == "35=X|279=2"
        assert not [line for line in trader.lines() if line.get("35") in ("3", "j")]
