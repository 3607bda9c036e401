import pytest
from click.testing import CliRunner

from bumpex.server.cli.main import main

FILL = """\
name: A fill
symbol: ABCD
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.10}
  - wait: 1ms
  - order: {by: BROKER2, id: S1, side: sell, qty: 60, price: 10.10}
"""


@pytest.fixture
def replay(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(text, *options):
        (tmp_path / "s.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
        result = CliRunner().invoke(main, ["replay", "s.yaml", *options], catch_exceptions=False)
        return result.exit_code, result.output

    return run


@pytest.mark.parametrize(
    ("right", "wrong", "actual"),
    [
        ("{id: S1, status: filled, last_px: 10.1}", ("10.1", "10.11"), "last_px: 10.10"),
        ("{id: S1, status: filled, after: 700us}", ("700", "699"), "after 700us"),
        ("{id: S1, status: filled, tags: {30: XASE}}", ("XASE", "ARCX"), "tag 30 ('XASE')"),
        ("{id: S1, status: filled, tags: {41: null}}", ("41", "30"), "tag 30 ('XASE')"),
        ("{to: BROKER3, nothing: true}", ("3", "1"), "partially_filled"),
        ("{feed: cts, type: trade, qty: 60, after: 350us}", ("350", "700"), "after 350us"),
        ("{feed: xdp, type: execution, order: B1}", ("B1", "S1"), "differs in order"),
        ("{feed: xdp, type: delete, nothing: true}", ("delete", "execution"), "type: execution"),
        ("{book: {bids: [40@10.10], asks: []}}", ("40", "100"), "qty: 40"),
        ("{book: {bids: [40@10.10]}}", ("40@10.10", ""), "qty: 40"),
        ("{queue: {bids: [B1]}}", ("B1", "S1"), "id: B1"),
        ("{state: {upper_band: 11}}", ("11", "12"), "upper_band: 11.00"),
    ],
)
def test_a_failure_prints_file_line_expected_and_actual(replay, right, wrong, actual):
    assert replay(f"{FILL}  - expect: {right}") == (0, "ok    A fill\n1 passed, 0 failed\n")
    code, output = replay(f"{FILL}  - expect: {right.replace(*wrong)}")
    heading, where, expected, found, *_ = output.splitlines()
    assert (code, heading, where) == (1, "FAIL  A fill", "s.yaml:7:")
    assert expected == f"  expected: {right.replace(*wrong)}"
    assert found.startswith("  actual:") and actual in found


def test_one_report_cannot_meet_two_expectations(replay):
    assert replay(FILL + "  - expect: {id: S1, status: filled}\n" * 2)[0] == 1


def test_a_strict_scenario_fails_on_a_report_that_it_did_not_expect(replay):
    text = f"strict: true\n{FILL}  - expect: {{id: S1, status: filled}}\n"
    assert "BROKER1 also got" in replay(text)[1]
    assert replay(text + "  - expect: {id: B1, status: partially_filled}")[0] == 0


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ("ordr: {}", "unknown step 'ordr'; did you mean 'order'?"),
        ("expect: {id: S1, lastpx: 1}", "did you mean 'last_px'?"),
        ("expect: {id: S1, status: fill}", "did you mean 'filled'?"),
        ("expect: {feed: cts, type: trade, prise: 1}", "did you mean 'price'?"),
        ("expect: {feed: cts, type: add}", "is not on this feed"),
        ("expect: {book: {}}", "names nothing to check"),
        ("expect: {id: S9}", "no earlier step has an order with the id 'S9'"),
        ("expect: {id: S1, id: B1}", "'id' is given twice"),
        ("order: {by: BROKER9, id: X, side: buy, qty: 1}", "'BROKER9' is not a session"),
        ("order: {by: BROKER1, id: X, qty: 1}", "side: this is required"),
        ("wait: 5", "is not a duration"),
        ("at: 09:00:00", "the clock only moves forward"),
        ("away: {venue: ARCX, bid: 10.001}", "bid: 10.001 is not a multiple of 0.01"),
        ("wait: [", "not valid YAML"),
    ],
)
def test_a_bad_step_is_an_error_with_its_line(replay, step, message):
    code, output = replay(f"{FILL}  - {step}")
    assert code == 2
    assert output.startswith("ERROR s.yaml:7: ")
    assert message in output


def test_a_later_format_is_refused(replay):
    assert "reads version 1, not 2" in replay(f"version: 2\n{FILL}")[1]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_yaml_s_traps_do_not_bite(replay, encoding):
    text = """\
Symbol: ON
start: 15:50:00
symbols: [{symbol: ON, previous_close: 10.10}, {symbol: NO, previous_close: 1}]
steps:
  - Order: {by: broker1, id: 007, side: Buy, qty: 100, price: 10.10}
  - expect: {id: 007, status: NEW, after: 700µs, tags: {11: 007, 55: ON, 60: 20170724-19:50:00.000}}
"""
    assert replay(text.replace("\n", "\r\n").encode(encoding))[0] == 0


def test_two_runs_record_the_same_bytes_and_the_feed_command_reads_them(replay, tmp_path):
    for name in ("a.pcap", "b.pcap"):
        assert replay(FILL, "--pcap", name)[0] == 0
    assert (tmp_path / "a.pcap").read_bytes() == (tmp_path / "b.pcap").read_bytes()
    trades = CliRunner().invoke(
        main, ["feed", "cts", "--read=a.pcap", "--address=239.255.35.4:35004"]
    )
    assert "qty=60 price=10.10" in trades.stdout
