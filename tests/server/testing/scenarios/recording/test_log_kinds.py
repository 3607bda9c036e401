"""Logs of one direction, of both ends, of other versions, and of several sessions and days."""

import datetime as dt
from pathlib import Path

import pytest
import yaml

from tests.server.testing.scenarios.recording.log_builder import ORDER, LogBuilder

LOGS = Path(__file__).with_name("logs")
SELL = ORDER.replace("54=1", "54=2")


def scenario(tmp_path):
    return yaml.safe_load((tmp_path / "s.yaml").read_text())


def sample(name):
    return (LOGS / name).read_bytes()


def test_a_second_logon_counts_in_a_log_of_the_client_alone(replays):
    steps, output = replays(sample("one-direction.log"))
    assert steps == ["logout", "expect", "logon", "expect", "send", "expect"]
    assert "only the client's side" in output and "without a difference" not in output


def test_an_order_that_draws_only_a_session_reject_does_not_pass(record, bumpex):
    assert "differs" in record(sample("one-direction.log").replace(b"38=100", b"38=x"))[1]
    assert bumpex("replay", "s.yaml")[0] == 1


@pytest.mark.parametrize(
    ("name", "symbol"), [("suffix.log", "ACME.B"), ("one-direction-own-symbol.log", "ACME")]
)
def test_the_symbol_is_the_one_that_the_gateway_looks_for(replays, tmp_path, name, symbol):
    assert f"{symbol}: listed with its first price" in replays(sample(name))[1]
    assert scenario(tmp_path)["symbols"] == [{"symbol": symbol, "previous_close": "20.00"}]


def test_a_symbol_that_cannot_be_listed_is_named(record):
    log = LogBuilder().order("A", order=ORDER.replace("ACME", "7203"))
    assert "7203: not listed" in record(str(log))[1]


def test_a_sessions_own_tags_are_ignored_or_echoed_as_the_venue_did(replays, tmp_path):
    assert "FIRMA's 6001" in replays(sample("own-tag.log"))[1]
    assert scenario(tmp_path)["config"]["sessions"][0]["unknown_tags"] == "ignore"
    replays(LogBuilder().order("A", order=f"{ORDER}|6001=VWAP"))
    assert scenario(tmp_path)["config"]["sessions"][0]["unknown_tags"] == "echo"


@pytest.mark.parametrize("name", ["logfmt.log", "compressed.log.gz"])
def test_a_wrapped_or_compressed_log_is_read(replays, name):
    assert replays(sample(name))[0] == ["send", "expect"]


def test_both_ends_send_each_order_once(replays):
    steps, output = replays(sample("both-ends-client.log"), LOGS / "both-ends-venue.log")
    assert steps == ["send", "expect"] and "logged twice (4 in all)" in output


def test_a_file_for_each_direction_is_one_log(replays, tmp_path):
    log = LogBuilder().logon().order("A").cancel("C", "A").cancelled("C", "A")
    (tmp_path / "out.log").write_text(log.only_from("FIRM"))
    assert replays(log.only_from("VENUE"), "out.log")[0] == ["send", "expect"] * 2


def test_a_fixt_log_replays_in_its_own_version(replays, tmp_path):
    assert "stands in" not in replays(sample("fixt.log"))[1]
    assert scenario(tmp_path)["parties"] == {"FIRMA": {"fix": "5.0SP2"}}


@pytest.mark.parametrize(
    ("appl_ver_id", "version", "remark"),
    [
        ("7", "5.0", ""),
        ("8", "5.0SP1", ""),
        ("6", "4.4", "FIX.4.4 stands in for FIXT.1.1"),
        ("10", "5.0SP2", "FIX.5.0SP2 stands in for 1137=10"),
    ],
)
def test_a_fixt_logon_names_the_version(replays, tmp_path, appl_ver_id, version, remark):
    log = LogBuilder("FIXT.1.1").logon().order("A").cancelled("C", "A")
    text = str(log).replace("108=30|", f"108=30|1137={appl_ver_id}|")
    text = text.replace("35=8|", f"35=8|1128={appl_ver_id}|").replace("41=A|55", "37=VA|55", 1)
    output = replays(text)[1]
    assert remark in output and bool(remark) == ("stands in" in output)
    assert [*scenario(tmp_path)["parties"].values()] == [{"fix": version}]


@pytest.mark.parametrize(
    ("version", "stand_in", "absent"),
    [("4.0", "4.2", ["150=0|", "151=300|"]), ("4.1", "4.2", []), ("4.3", "4.4", [])],
)
def test_an_older_version_replays_in_the_nearest(replays, version, stand_in, absent):
    log = LogBuilder(f"FIX.{version}").logon().client(f"35=D|11=A|21=1|{ORDER}").ack("A")
    text = str(log)
    for field in absent:
        text = text.replace(field, "")
    assert f"FIX.{stand_in} stands in for FIX.{version}" in replays(text)[1]


def test_the_requests_of_a_log_of_the_venue_alone_are_rebuilt(replays, tmp_path):
    log = LogBuilder().logon().order("A").order("B").cancelled("C", "A")
    smaller = ORDER.replace("300", "200")
    log.report("D", "41=B|150=5|39=5|151=200|14=0|6=0", order=smaller, order_id="VB")
    _, output = replays(log.only_from("VENUE"))
    sent = [step["send"]["fix"][:14] for step in scenario(tmp_path)["steps"] if "send" in step]
    assert sent == ["35=D|11=A|21=1", "35=D|11=B|21=1", "35=F|11=C|41=A", "35=G|11=D|41=B"]
    assert "rebuilt from this report (4 in all)" in output


def test_orders_from_before_the_logs_start_are_rebuilt(replays):
    _, output = replays(LogBuilder().fill("A").cancel("C", "B").cancelled("C", "B"))
    assert "fix.log:1, fix.log:3: its request is not in the log" in output


def test_a_report_that_cannot_be_given_a_request_is_named(replays):
    log = LogBuilder().order("A").venue("35=9|11=X|41=Y|39=8|434=1").venue("35=B|148=Hello")
    steps, output = replays(log)
    assert steps == ["send", "expect"]
    assert "fix.log:3: left out" in output and "fix.log:4: left out, because Bumpex" in output


def test_a_resend_counts_only_if_its_original_is_missing(replays):
    log = LogBuilder().logon().order("A").order("B").client("35=2|7=2|16=0")
    first, second = (log.lines[n].replace("|49=", "|43=Y|49=") for n in (3, 5))
    del log.lines[5]
    steps, output = replays(str(log) + first + second)
    assert (
        steps == ["send", "expect"] * 2 and "fix.log:7: left out, because it is a resend" in output
    )


def test_a_number_from_before_a_reset_is_no_original(replays):
    log = LogBuilder().logon().order("A").client("35=5").venue("35=5")
    log.numbers.clear()
    log.logon().order("B")
    log.lines[-1] = log.lines[-1].replace("|49=", "|43=Y|49=")
    assert "reports to compare: 2" in replays(log)[1]


def test_a_possible_resend_keeps_its_flag_so_that_it_is_ignored(replays):
    log = LogBuilder().order("A").client(f"35=D|97=Y|11=A|21=1|{ORDER}|60=NOW")
    assert replays(log)[0] == ["send", "expect", "send"]
    assert replays(log.only_from("FIRM"))[0] == ["send", "expect", "send"]


def test_a_refused_logon_is_named_and_a_missing_one_is_assumed(replays):
    log = LogBuilder().client("35=A|98=0|108=30").venue("35=5|58=Bad password").logon().order("A")
    _, output = replays(log.client("35=5").venue("35=5").order("B"))
    assert "fix.log:1: left out, because this Logon was not accepted" in output
    assert "fix.log:9: a Logon is assumed" in output


def test_two_sessions_trade_with_each_other_and_need_no_contra_order(replays):
    log = LogBuilder().order("A").order("S", "OTHER", SELL)
    log.fill("S", "OTHER", SELL, after_s=0).fill("A", after_s=0)
    assert "order" not in replays(log, "--market=counterparty")[0]


def test_a_copy_of_another_sessions_report_causes_nothing(record, tmp_path):
    text, _ = record(str(LogBuilder().new("A").ack("A", "RISK").ack("A")))
    assert text.count("send:") == 1
    assert scenario(tmp_path)["config"]["sessions"][1] == {"comp_id": "RISK", "drop_copy": {}}


def test_a_second_day_may_use_the_same_ids(replays, tmp_path):
    log = LogBuilder()
    for _ in range(2):
        log.numbers.clear()
        log.logon().order("A").cancel("C", "A").cancelled("C", "A").client("35=5").venue("35=5")
        log.now += dt.timedelta(days=1)
    assert replays(log)[0].count("send") == 4
    assert (tmp_path / "s.yaml").read_text().count("capture: {id_1: 37}") == 2


def test_a_log_from_outside_trading_hours_is_moved_into_them(replays, tmp_path):
    _, output = replays(LogBuilder(start=dt.datetime(2024, 5, 5, 3)).order("A"))
    assert "the times are moved" in output and scenario(tmp_path)["date"] == "2017-07-24"


def test_ids_that_differ_only_in_their_encoding_stay_apart(replays):
    log = b"".join(
        str(LogBuilder(start=dt.datetime(2024, 5, 7, 15, minute)).order("é")).encode(encoding)
        for minute, encoding in enumerate(["latin-1", "utf-8"])
    )
    assert "reports to compare: 2" in replays(log)[1]


def test_a_huge_text_is_named_and_the_rest_is_recorded(replays):
    log = LogBuilder().new("X", order=f"{ORDER}|58={'|' * 4_000_000}")
    log.new("Y", order=f"{ORDER}|58={'|' * 100_000}").order("A")
    steps, output = replays(log)
    assert steps == ["send", "expect"]
    assert "fix.log:1: left out" in output and "fix.log:2: left out" in output


def test_an_order_may_be_sent_before_the_logon_is_answered(replays):
    log = LogBuilder().client("35=A|98=0|108=30").new("A").venue("35=A|98=0|108=30").ack("A")
    assert replays(log)[0] == ["send", "expect"]


def test_a_rebuilt_order_is_rejected_or_filled_on_arrival_as_the_original_was(replays):
    ioc = f"{ORDER}|59=3"
    log = LogBuilder().report("A", "150=8|39=8|151=0|14=0|6=0|58=R016: Invalid Price")
    steps, _ = replays(log.fill("B", order=ioc))
    assert steps == ["reject_next", "send", "expect", "order", "send", "expect", "expect"]


def test_a_market_order_meets_its_contra_order(replays):
    order = "55=ACME|54=1|38=300|40=1"
    log = LogBuilder().order("A", order=order).fill("A", order=order, after_s=2)
    assert replays(log)[0] == ["order", "send", "expect", "expect"]


def test_raw_data_in_an_order_is_left_out_with_its_length_and_named(replays, tmp_path):
    _, output = replays(LogBuilder().new("A", order=f"{ORDER}|95=6|96=sesame").ack("A"))
    assert "fix.log:1: a field that may hold a password" in output
    assert "95=" not in (tmp_path / "s.yaml").read_text()


def test_reports_from_which_no_order_can_be_rebuilt_are_an_error(record):
    text, output = record(str(LogBuilder().ack("A", order="55=ACME")))
    assert text is None and "nothing to replay" in output and "fix.log:1: left out" in output


@pytest.mark.parametrize("symbol", ["ACME", "acme.b", "ACME/B"])
def test_a_symbol_is_chosen_with_or_without_its_suffix(replays, symbol):
    assert replays(sample("suffix.log"), "--symbol", symbol)[0] == ["send", "expect"]
