"""The example handler is the independent reader: it shares no code with the exchange."""

import importlib.util
import json
import threading
from contextlib import ExitStack, contextmanager

import pytest
from click.testing import CliRunner

from bumpex.config.text_files import InputFileError
from bumpex.server.cli.certify import certify
from bumpex.server.testing.certify.feeds.books import BookLevelKey, parse_book
from tests.support.certify_process import certifying
from tests.support.live_server import TIMEOUT_S, own_feeds, wait_for
from tests.support.paths import ROOT

spec = importlib.util.spec_from_file_location("feed_handler", ROOT / "examples/feed_handler.py")
example = importlib.util.module_from_spec(spec)
spec.loader.exec_module(example)
Handler, Book = example.FeedHandler, example.SymbolBook


def run(*options):
    return CliRunner().invoke(certify, ["--feeds", *map(str, options)], catch_exceptions=False)


def outcomes(folder):
    cases = json.loads((folder / "certification.json").read_text())["cases"]
    return {case["id"]: case["outcome"] for case in cases}


def failed(folder):
    return {name for name, outcome in outcomes(folder).items() if outcome == "fail"}


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    folder = tmp_path_factory.mktemp("day")
    assert run("--write-day", folder).exit_code == 0
    return folder


def grade(day, folder, make_handler=Handler, *options):
    for capture in day.glob("*.pcap"):
        handler = make_handler(None)
        example.read_capture(handler, capture, example.parse_options(["unused"]))
        (folder / f"{capture.stem}.csv").write_text(handler.as_csv())
    return run("--books", folder, "--out", folder, *options)


def with_book(book_class):
    class WithBook(Handler):
        def book(self, index):
            return self.books.setdefault(index, book_class())

    return WithBook


def ignoring(ignored_kind):
    class Ignoring(Book):
        def apply(self, kind, data):
            if kind != ignored_kind:
                super().apply(kind, data)

    return with_book(Ignoring)


class NoRefresh(Handler):
    def on_refresh(self, packet):
        pass


class FixedPriceScale(Book):
    def csv_rows(self):
        self.scale = 6
        return super().csv_rows()


class IgnoresUnprintable(Book):
    def execute(self, order_id, trade_id, trade_price, traded, printable):
        if printable:
            super().execute(order_id, trade_id, trade_price, traded, printable)


class CountsUnprintable(Book):
    def count_trade(self, trade_id, size, printable):
        super().count_trade((trade_id, printable) if not printable else trade_id, size, True)


class SkipsGaps(Handler):
    """It never waits for a missing message, and drops one that comes late."""

    def drain(self):
        self.next_seq = min((s for s in self.waiting if s >= self.next_seq), default=self.next_seq)
        super().drain()


class AppliesRepeats(Handler):
    """It compares line B with line A, and takes line A to be free of repeats."""

    last, copies = b"", 0

    def on_packet(self, packet):
        self.last, self.copies = packet, self.copies + 1 if packet == self.last else 1
        _, seq, _, messages = example.read_packet(packet)
        for message in messages if self.copies == 3 else ():
            self.apply(seq, *message)
        super().on_packet(packet)


class IgnoresReset(Handler):
    def on_reset(self, seq, sent):
        pass


def test_the_example_passes_every_offline_case(day, tmp_path):
    result = grade(day, tmp_path)
    assert result.exit_code == 0
    assert "14 of 18 played, 14 passed" in result.output


@pytest.mark.parametrize("options", [("--symbol=BRK.B=2500", "--seed=7"), ("--symbol=LOW=0.42",)])
def test_the_day_is_played_on_a_firm_s_own_symbol(tmp_path, options):
    assert run("--write-day", tmp_path / "day", *options).exit_code == 0
    assert "14 passed, 0 failed" in grade(tmp_path / "day", tmp_path, Handler, *options).output


def test_the_same_seed_writes_the_same_captures(day, tmp_path):
    run("--write-day", tmp_path)
    assert (tmp_path / "11-failover.pcap").read_bytes() == (day / "11-failover.pcap").read_bytes()


@pytest.mark.parametrize(
    ("make_handler", "cases"),
    [
        (AppliesRepeats, {"repeats"}),
        (SkipsGaps, {"loss-on-both-lines", "reordering"}),
        (with_book(IgnoresUnprintable), {"auction"}),
        (with_book(CountsUnprintable), {"auction-state"}),
        (ignoring(34), {"halt-status"}),
        (ignoring(112), {"bust-volume"}),
        (ignoring(32), {"failover"}),
        (IgnoresReset, {"failover"}),
    ],
)
def test_a_planted_fault_fails_only_its_cases(day, tmp_path, make_handler, cases):
    assert grade(day, tmp_path, make_handler).exit_code == 1
    assert failed(tmp_path) == cases


def test_a_handler_that_never_saw_the_halt_has_not_shown_the_reopening(day, tmp_path):
    grade(day, tmp_path, ignoring(34))
    assert outcomes(tmp_path)["auction-state"] == "skipped"


@pytest.mark.parametrize(
    ("make_handler", "case"),
    [
        (NoRefresh, "late-join"),
        (with_book(FixedPriceScale), "late-join"),
        (ignoring(101), "order-messages"),
        (ignoring(104), "order-messages"),
    ],
)
def test_a_fault_that_spoils_every_book_fails_from_its_case_on(day, tmp_path, make_handler, case):
    grade(day, tmp_path, make_handler)
    assert next(name for name, outcome in outcomes(tmp_path).items() if outcome != "pass") == case


def test_a_book_that_stands_still_passes_no_later_case(day, tmp_path):
    for capture in day.glob("*.pcap"):
        book = (day / "expected/01-late-join.csv").read_text()
        (tmp_path / f"{capture.stem}.csv").write_text(book)
    run("--books", tmp_path, "--out", tmp_path)
    assert [name for name, outcome in outcomes(tmp_path).items() if outcome == "pass"] == [
        "late-join"
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Symbol,Side,Price,Size\nABCD,bid,9.98,300\nABCD,bid,9.98,100\n",
        "Our book\r\nqty;PRICE;side;symbol\r\n400;9,98;B;abcd\r\n",
        '{"ABCD": {"bids": [[9.980000000000001, 400]], "asks": []}}',
        '{"ABCD": {"bids": [{"price": "9.98", "qty": 400}], "asks": []}}',
    ],
)
def test_a_book_reads_alike_in_each_form(text):
    assert parse_book("b", text).sizes == {BookLevelKey("ABCD", "bid", 9_980_000): 400}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no header"),
        ("Symbol,Side,Price,Size\nABCD,left,1,1\n", "b:2: the side 'left'"),
        ("Symbol,Side,Price,Size\nABCD,bid,,1\n", "b:2: '' is not a number"),
        ('{"ABCD": []}', "is not JSON of the form"),
    ],
)
def test_a_book_that_cannot_be_read_says_why(text, message):
    with pytest.raises(InputFileError, match=message):
        parse_book("b", text)


@contextmanager
def live_run(folder, make_handler, *options):
    with ExitStack() as stack:
        limits = "\n[feeds.limits]\nheartbeat_answer_s = 3"
        config = own_feeds(stack) + limits * (make_handler is not Handler)
        feeds = dict(line.replace('"', "").split(" = ") for line in config.splitlines()[1:7])
        options = ("--feeds", "--request-port=0", f"--timeout={TIMEOUT_S}", *options)
        certification = stack.enter_context(certifying(folder, *options, config=config))
        ready = json.loads((folder / "ready.json").read_text())
        arguments = [
            str(folder / "book.csv"),
            f"--request-server={ready['services']['xdp_requests']}",
        ]
        arguments += [f"--{name[4:]}={to}" for name, to in feeds.items() if name.startswith("xdp_")]
        done = threading.Event()
        listener = threading.Thread(
            target=example.listen,
            args=(make_handler, example.parse_options(arguments), done.is_set),
        )
        listener.start()
        stack.callback(listener.join)
        stack.callback(done.set)
        yield certification
        wait_for(lambda: certification.api.get("/feeds").json()["state"] == "finished", "the end")


def test_the_example_passes_every_case_on_multicast(tmp_path):
    with live_run(tmp_path, Handler, "--book-file=book.csv"):
        pass
    assert set(outcomes(tmp_path).values()) == {"pass"}


class CarelessRequests(Handler):
    def ask_for(self, first, last):
        self.request(99, b"")
        for _ in range(11):
            super().ask_for(first, last + 50)

    def on_request_server(self, packet):
        pass


def test_careless_requests_fail_while_books_that_come_by_the_api_pass(tmp_path):
    with live_run(tmp_path, CarelessRequests) as certification:

        def hand_in():
            if (tmp_path / "book.csv").exists():
                certification.api.post("/feeds/book", content=(tmp_path / "book.csv").read_bytes())
            return certification.api.get("/feeds").json()["state"] == "finished"

        wait_for(hand_in, "the end")
    assert failed(tmp_path) == {
        "valid-requests",
        "retransmission-range",
        "request-repeats",
        "request-heartbeat",
    }
