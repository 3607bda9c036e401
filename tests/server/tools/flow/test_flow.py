import gzip
import json
import time

import pytest
from click.testing import CliRunner

from bumpex import LocalExchange
from bumpex.config.text_files import InputFileError
from bumpex.engine.commands import Cancel, Enter, Replace
from bumpex.engine.order_events import Filled
from bumpex.engine.order_terms import Instructions, Terms
from bumpex.engine.prices import BUY, SELL
from bumpex.server.cli.flow import flow
from bumpex.server.tools.flow.file_scan import scan_file
from bumpex.server.tools.flow.lobster import LobsterEvent, LobsterEventType, read_events
from bumpex.server.tools.flow.order_sender import FlowOrderSender
from bumpex.server.tools.flow.recorded_book import FlowAction, FlowRequest, RecordedBook
from tests.support.exchange_harness import ExchangeHarness
from tests.support.shared_data import SHARED, needs

SAMPLE = SHARED / "order-flow/AAPL_2012-06-21_message.csv"
ROWS = """\
34200.000,1,1,100,100000,1
34200.001,1,2,200,100000,1
34200.002,1,3,300,100200,-1
34200.003,2,1,40,100000,1
34200.004,4,2,50,100000,1
34200.005,4,1,60,100000,1
34200.006,5,0,10,100100,1
34200.007,3,99,10,100000,1
34200.008,7,0,0,-1,-1
34200.009,7,0,0,1,-1
34200.010,4,3,100,100200,-1
34200.300,2,3,50,100200,-1
"""
"""Line 5 passes over order 1, which its smaller size did not move from the head."""


@needs("order-flow")
def test_the_engine_picks_the_recorded_order_whenever_the_record_follows_priority():
    exchange = ExchangeHarness(symbols=[{"symbol": "AAPL", "previous_close": "585"}]).exchange
    book, picked = RecordedBook(scan_file(SAMPLE).last_lines, 50), 0
    for event in read_events(SAMPLE):
        assert not list(book.remove_gone_orders(event))
        if (request := book.apply(event)) is None:
            continue
        action, ref, side, qty, price = request
        terms = Terms("AAPL", side, qty, price, Instructions("F", ioc=action is FlowAction.TAKE))
        command = {
            FlowAction.ADD: Enter("AAPL", ref, terms),
            FlowAction.REDUCE: Replace("AAPL", ref, terms),
            FlowAction.CANCEL: Cancel("AAPL", ref),
            FlowAction.TAKE: Enter("AAPL", -1, terms),
        }[action]
        events = exchange.engine.apply(command, exchange.bus.time_ns)
        hit = [(e.ref, e.qty, e.price) for e in events if isinstance(e, Filled) and e.ref > 0]
        assert hit == [(event.order_id, event.qty, event.price)] * (action is FlowAction.TAKE), (
            event
        )
        picked += len(hit)
    # The figures that come with the sample.
    assert (picked, book.out_of_priority, book.first_out_of_priority_line) == (1144, 18, 2411)


@pytest.mark.parametrize(
    "data",
    [
        b"34200.004241176,1,16113575,18,5853300,-1\n",
        b"3.4200004241176e+04,1.0e+00,1.6113575e+07,1.80e+01,5.853300e+06,-1.0e+00\n",
        b"\xef\xbb\xbfAAPL\r\nTime;Type;Id;Size;Price;Direction\r\n34200,004241176;1;16113575;18;5853300;-1\r\n;;\r\n",
        '"34200.004241176"\t1\t16,113,575\t18.0\t5853300\t-1\tnull'.encode("utf-16"),
    ],
)
def test_a_row_reads_alike_however_it_was_saved(tmp_path, data):
    (tmp_path / "m.csv").write_bytes(data)
    (event,) = read_events(tmp_path / "m.csv")
    assert (
        event[1:]
        == LobsterEvent(
            0, 34_200_004_241_176, LobsterEventType.NEW, 16113575, 18, 585_330_000, SELL
        )[1:]
    )


def test_a_point_groups_digits_only_beside_a_decimal_comma(tmp_path):
    (tmp_path / "m.csv").write_text("34200,1;1;7;1.000;200.000;1\n34200.2;1;8;1.000;200.000;1\n")
    read = [(event.qty, event.price) for event in read_events(tmp_path / "m.csv")]
    assert read == [(1000, 20_000_000), (1, 20_000)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no events"),
        ("5859400,200,5853300,18\n", ":1: 4 columns.*orderbook file"),
        ("1,1,1,1,585.33,1\n", ":1: price '585.33' is not a whole number of ten-thousandths"),
        ("1,1,1.61E+07,1,1,1\n", r":1: order id '1.61E\+07' is not a whole number"),
        ("2,1,1,1,1,1\n1,1,2,1,1,1\n", ":2: time 1 is earlier"),
        ("#REF!,1,1,1,1,1\n", ":1: time '#REF!'"),
        ("1,8,1,1,1,1\n", ":1: event 8"),
        ("1,1,1,1,1,0\n", ":1: side 0"),
        ("time,type,id,price,size,direction\n", ":1: the columns must be, in order"),
        ("Time,Order ID,Type,Size,Price,Side\n", ":1: the columns must be, in order"),
        ("1;1;1;1;1;1\n2,1,2,1,1,1\n3,1,3,1,1,1\n", ":1: 1 columns"),
    ],
)
def test_a_bad_row_is_named(tmp_path, text, message):
    (tmp_path / "m.csv").write_text(text)
    with pytest.raises(InputFileError, match=message):
        list(read_events(tmp_path / "m.csv"))


def test_an_execution_becomes_an_order_from_the_other_side():
    book = RecordedBook()
    book.apply(LobsterEvent(1, 0, LobsterEventType.NEW, 7, 100, 5, SELL))
    assert book.apply(LobsterEvent(2, 0, LobsterEventType.EXECUTION, 7, 30, 5, SELL)) == (
        FlowAction.TAKE,
        7,
        BUY,
        30,
        5,
    )
    # FIX counts the 30 that traded: 100 less the 20 that are cancelled.
    reduced = book.apply(LobsterEvent(3, 0, LobsterEventType.PARTIAL_CANCEL, 7, 20, 5, SELL))
    assert reduced == (FlowAction.REDUCE, 7, SELL, 80, 5)


@pytest.mark.parametrize(
    ("depth", "rows", "gone"),
    [
        (5, ["1,1,1,100,-1", "1,2,1,100,1"], [1]),
        (5, ["1,1,1,100,-1", "3,9,1,100,1"], [1]),
        (5, ["1,1,1,100,1", "1,2,1,99,1", "1,3,1,99,1", "1,4,1,99,1", "4,3,1,99,1"], [1, 2]),
        (5, ["1,1,1,100,1", "1,2,1,99,1", "4,9,1,99,1"], [1]),
        (5, ["1,1,1,100,1", "1,2,1,99,1"], []),
        (1, ["1,1,1,100,1", "1,2,1,99,1"], [1]),
        (1, ["1,1,1,100,1", "1,2,1,100,1", "4,2,1,100,1", "3,1,1,100,1"], []),
        (1, ["1,1,1,100,-1", "7,0,0,-1,-1", "7,0,0,0,-1", "1,2,1,100,1"], []),
    ],
    ids=[
        "a new order would lock it",
        "a deleted order would have locked it",
        "an execution passes over it",
        "an unknown order's execution passes over its price",
        "a worse order is within the depth",
        "a worse order is beyond the depth",
        "a later row names it",
        "orders may cross in a halt",
    ],
)
def test_an_order_is_removed_when_the_file_implies_that_it_is_gone(tmp_path, depth, rows, gone):
    path = tmp_path / f"ACME_2017-07-24_34200000_57600000_message_{depth}.csv"
    path.write_text("".join(f"34200,{row}\n" for row in rows))
    scan = scan_file(path)
    book, removed = RecordedBook(scan.last_lines, scan.depth), []
    for event in read_events(path):
        removed += [request.order_id for request in book.remove_gone_orders(event)]
        book.apply(event)
    assert removed == gone


@pytest.fixture(scope="module")
def running():
    with LocalExchange(empty=True, timeout=60) as exchange:
        yield exchange


@pytest.fixture
def replay(running, tmp_path):
    def run(*options, name="ABCD_2012-06-21_message.csv", rows=ROWS):
        data = rows.encode()
        (tmp_path / name).write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
        return CliRunner().invoke(
            flow, [str(tmp_path / name), "--connect", running.http_url, *options]
        )

    running.control.reset()
    return run


def levels(exchange, symbol):
    book = exchange.control.book(symbol)
    return [(str(level.price), level.qty) for level in book.bids + book.asks]


def test_the_command_leaves_the_recorded_book_and_is_never_early(running, replay):
    began = time.monotonic()
    result = replay("--speed=1", "--keep", "--json")
    assert time.monotonic() - began >= 0.3
    summary = json.loads(result.stdout)
    wanted = {"events": 12, "executions": 2, "picked": 2, "first_out_of_priority_line": 5}
    assert (result.exit_code, {key: summary[key] for key in wanted}) == (0, wanted)
    assert summary["skipped"] == {"hidden": 1, "unknown_order": 1}
    assert levels(running, "ABCD") == [("10.00", 150), ("10.02", 150)]
    assert "12/12" in result.stderr


def test_it_can_be_played_twice_and_as_another_symbol(running, replay):
    assert "--shift moves" in replay("--symbol=wxyz").stderr
    for last_sale in ("50.02", "50.04"):  # The file's trades rise by two cents.
        assert "in 2 of 2 executions" in replay("--symbol=wxyz", "--shift").stdout
        assert levels(running, "WXYZ") == []
        assert str(running.control.symbol("WXYZ").last_sale) == last_sale


def test_an_execution_that_hits_another_order_is_not_counted(running, replay):
    ahead = running.client("BROKER1")
    ahead.order("B", "buy", "ABCD", 60, "10.00")
    ahead.wait_for("accepted")
    result = replay()
    assert result.exit_code == 1
    assert "in 1 of 2 executions" in result.stdout
    assert "differed is on line 6" in result.stdout


def test_a_stale_order_of_a_one_level_file_does_not_trade(running, replay):
    rows = """\
34200.1,1,101,100,100200,-1
34200.2,1,102,100,100100,-1
34200.4,3,102,100,100100,-1
34200.5,1,103,100,100200,1
34200.6,3,103,100,100200,1
"""
    result = replay(name="ABCD_2017-07-24_34200000_57600000_message_1.csv.gz", rows=rows)
    assert (result.exit_code, running.control.symbol("ABCD").last_sale) == (0, None)
    assert result.stdout.splitlines()[1:] == [
        "  The file's depth is 1 price level, by its name",
        "  Sent 3 orders, 0 replaces, 3 cancels and 0 IOCs; 0 orders were open at the end",
        "  1 of the cancels removed orders that the file implies are gone,"
        " though no row deletes them",
        "  No execution was replayed, so the exchange's priority was not checked",
    ]


def test_a_trade_that_the_file_does_not_record_fails_the_replay(running, replay):
    other = running.client("BROKER2")
    other.order("S", "sell", "ABCD", 100, "10.00")
    other.wait_for("accepted")
    result = replay("--keep", rows="34200,1,1,100,100000,1\n")
    assert result.exit_code == 1
    assert "1 fills came that the file does not record" in result.stdout


def test_an_order_that_the_exchange_cancels_unasked_is_counted(running):
    running.control.reset()
    with running.client("BROKER3") as client:
        sender = FlowOrderSender(client, "ABCD", 0, "F-")
        sender.send(FlowRequest(FlowAction.ADD, 1, BUY, 100, 10_000_000), 1, still_open=True)
        sender.drain()
        running.control.set_clock("20:01")
        sender.poll(30)
    assert sender.unsolicited_cancels == 1


def test_an_event_that_contradicts_its_order_fails_the_replay(replay):
    result = replay(rows="34200,1,1,100,100000,1\n34201,4,1,500,100000,1\n")
    assert result.exit_code == 1
    assert "or more shares (the first on line 2)" in result.stdout


def test_the_summary_counts_only_what_was_replayed(replay):
    result = replay("--limit=8")
    assert result.stdout.startswith("Replayed 6 of the file's 12 events")
    assert "Stopped before the last 4 events" in result.stdout


def test_a_symbol_that_is_not_listed_comes_with_ways_out(replay):
    result = replay(name="MSFT_2012-06-21_message.csv")
    assert result.exit_code == 2
    assert "does not list MSFT" in result.stderr
    assert "MSFT,10.00" in result.stderr


@needs("order-flow")
def test_it_starts_an_exchange_of_its_own():
    result = CliRunner().invoke(flow, [str(SAMPLE), "--profile=iex", "--limit=600", "--json"])
    summary = json.loads(result.stdout)
    assert (result.exit_code, summary["symbol"], summary["refused"]) == (0, "AAPL", 0)
    assert summary["picked"] == summary["executions"] > 0
