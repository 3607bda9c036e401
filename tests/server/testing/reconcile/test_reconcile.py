"""The expected values follow from the orders: 300 bought as 100 at 10.01 and 200 at 10.02."""

import gzip
import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from bumpex.config.text_files import InputFileError
from bumpex.server.cli.reconcile import reconcile
from bumpex.server.control.order_export import export_orders
from bumpex.server.core.incremental import run_to_completion
from bumpex.server.testing.reconcile.blotter_file import parse_blotter
from bumpex.server.testing.reconcile.comparison import reconcile_blotter
from tests.support.exchange_harness import ExchangeHarness

RIGHT = """\
ClOrdID,CumQty,AvgPx,LeavesQty,Status
007,300,10.016667,700,PartiallyFilled
R2,0,0,200,New
C1,0,,0,Canceled
#X,0,0,0,Rejected
"""


def trade(harness):
    harness.request("BROKER2", "35=D|11=S1|54=2|38=100|40=2|44=10.01")
    harness.request("BROKER2", "35=D|11=S2|54=2|38=200|40=2|44=10.02")
    harness.request("BROKER1", "35=D|11=007|54=1|38=1000|40=2|44=10.02")
    harness.request("BROKER1", "35=D|11=R1|54=1|38=100|40=2|44=9.90")
    harness.request("BROKER1", "35=G|11=R2|41=R1|54=1|38=200|40=2|44=9.90")
    harness.request("BROKER1", "35=D|11=C1|54=1|38=100|40=2|44=9.80")
    harness.request("BROKER1", "35=F|11=C2|41=C1|54=1")
    harness.request("BROKER1", "35=D|11=#X|54=1|38=100|40=2|44=9.801")
    return run_to_completion(export_orders(harness.exchange))


@pytest.fixture(scope="module")
def export():
    return trade(ExchangeHarness())


def compare(text, export, **options):
    blotter = parse_blotter(Path("b.csv"), text.splitlines(keepends=True))
    return reconcile_blotter(blotter, export, **options)


def breaks(result):
    return [
        (each.kind, each.cl_ord_id, *(one.name for one in each.differences))
        for each in result.breaks
    ]


@pytest.mark.parametrize(
    "text",
    [
        RIGHT,
        RIGHT.replace(",", ";").replace("10.0", "10,0"),
        RIGHT.replace(",", "\t").upper(),
        "Orders of the day\n\n" + RIGHT + "\nTotal,300,,900,\n4 rows exported\n",
        RIGHT.replace("ClOrdID,CumQty,AvgPx", "Client Order ID,Filled Quantity,Avg. Price (USD)"),
        RIGHT.replace("007", '="007"').replace("10.016667", "$10.0166"),
        RIGHT.replace("10.016667", "10.02").replace("PartiallyFilled", "1").replace("New", "Open"),
        RIGHT.replace("R2", "R1").replace("C1", "C2").replace("Canceled", "4 (Canceled)"),
        "".join(
            f"{a},{b}"
            for a, b in zip(["Session"] + ["Core"] * 4, RIGHT.splitlines(True), strict=True)
        ),
        RIGHT + "R1,0,0,100,Replaced\n",
        'ClOrdID,Symbol,Side,OrderQty,CumQty\n007,abcd,B,"1,000",300\n'
        "R2,ABCD,1,200,\nC1,ABCD,Buy,100,0\n#X,ABCD,BUY,100,0\n",
    ],
)
def test_a_true_blotter_agrees_however_it_is_saved(export, text):
    result = compare(text, export)
    assert (breaks(result), result.agreed, result.has_passed) == ([], 4, True)
    assert result.sessions == ["BROKER1"]
    assert "Sessions with orders that were not compared: BROKER2" in result.remarks


@pytest.mark.parametrize(
    ("old", "new", "found"),
    [
        ("300,10.016667,700", "400,10.016667,600", [("differs", "007", "CumQty", "LeavesQty")]),
        ("10.016667", "10.0200", [("differs", "007", "AvgPx")]),
        ("10.016667", "10.01", [("differs", "007", "AvgPx")]),
        ("10.016667", "10", [("differs", "007", "AvgPx")]),
        ("10.016667", "", [("differs", "007", "AvgPx")]),
        ("0,Canceled", "100,Working", [("differs", "C1", "Status", "LeavesQty")]),
        ("New", "", [("differs", "R2", "Status")]),
        ("R2,0,0,200,New\n", "", [("missing", "R2")]),
        ("Rejected\n", "Rejected\nZ,0,0,0,New\n", [("extra", "Z")]),
        ("Rejected\n", "Rejected\nR2,0,0,200,New\n", [("extra", "R2")]),
        ("007", "7", [("extra", "7"), ("missing", "007")]),
    ],
)
def test_each_fault_of_a_blotter_is_named(export, old, new, found):
    result = compare(RIGHT.replace(old, new), export)
    assert (breaks(result), result.has_passed) == (found, False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("OrderID,CumQty\n1,0\n", "has the heading ClOrdID"),
        ("ClOrdID,Done\n007,300\n", "b.csv:1: no column is headed CumQty"),
        ("ClOrdID,Filled,Executed\n", "'Filled' and 'Executed' could each be CumQty"),
        (RIGHT.replace("700", "1,700"), "b.csv:2: has 6 cells under 5 headings"),
        (RIGHT.replace("700", "many"), "b.csv:2: LeavesQty: 'many' is not a number"),
        (RIGHT.replace("New", "Parked"), "b.csv:3: Status: 'Parked' is not known"),
        (RIGHT.replace("R2", ""), "b.csv:3: has no ClOrdID"),
        ("ClOrdID,CumQty\n", "could be the blotter of BROKER1, BROKER2"),
    ],
)
def test_an_unclear_blotter_is_refused(export, text, message):
    with pytest.raises(InputFileError) as caught:
        compare(text, export)
    assert message in str(caught.value)


def test_a_named_session_must_be_listed_whole(export):
    result = compare(RIGHT, export, sessions=["BROKER1", "BROKER2"])
    assert breaks(result) == [("missing", "S1"), ("missing", "S2")]


def test_nothing_passes_once_the_exchange_has_forgotten_an_order():
    export = trade(ExchangeHarness(fix={"recent_orders": 2}))
    result = compare(RIGHT.replace("C1", "C2"), export)
    assert (breaks(result), result.has_passed) == ([], False)
    assert "fix.recent_orders" in result.doubt


def test_the_command_names_the_reports_and_leaves_out_earlier_days(server, tmp_path):
    def run(text, *options):
        (tmp_path / "b.csv.gz").write_bytes(gzip.compress(text.encode("utf-16")))
        arguments = [str(tmp_path / "b.csv.gz"), "--connect", server.ready["http_url"], *options]
        return CliRunner().invoke(reconcile, arguments, catch_exceptions=False)

    with server.client() as client:
        client.order("OLD", "buy", "ABCD", 100, "9.00")
        client.wait_for("accepted")
    server.post("/api/clock", date="2017-07-25", time="10:00:00")
    with server.client() as buyer, server.client("BROKER2") as seller:
        seller.order("S", "sell", "ABCD", 100, "10.01")
        seller.wait_for("accepted")
        buyer.order("B", "buy", "ABCD", 100, "10.05")
        buyer.wait_for("filled")
    assert run("ClOrdID,AvgPx\nB,10.01\n").exit_code == 0
    assert "MISSING OLD" in run("ClOrdID,AvgPx\nB,10.01\n", "--all-days").output
    wrong = run("ClOrdID,AvgPx\nB,10.05\n")
    assert wrong.exit_code == 1
    assert "AvgPx: the exchange has 10.01, the blotter 10.05" in wrong.output
    assert "The fill of 100 is ready, as MsgSeqNum 3" in wrong.output
    [found] = json.loads(run("ClOrdID,AvgPx\nB,10.05\n", "--json").output)["breaks"]
    assert found["differences"] == [{"column": "AvgPx", "exchange": "10.01", "blotter": "10.05"}]
