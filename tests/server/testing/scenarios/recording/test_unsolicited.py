"""What a venue did unasked is re-created, and the remarks say how."""

import datetime as dt

import pytest

from tests.server.testing.scenarios.recording.log_builder import ORDER, LogBuilder

CLOSED = "151=0|14=0|6=0"


@pytest.mark.parametrize(
    "fields",
    ["150=4|39=4", "150=4|39=4|58=Risk desk|378=8", "150=C|39=C", "150=3|39=3", "150=8|39=8|103=0"],
)
def test_an_order_that_the_venue_closed_is_cancelled(replays, fields):
    steps, output = replays(LogBuilder().order("A").report("A", f"{fields}|{CLOSED}"))
    assert steps == ["send", "expect", "cancel_order", "expect"]
    assert "fix.log:3: an" in output and "re-created with cancel_order" in output


def test_the_rest_of_a_re_created_report_is_still_compared(record):
    log = LogBuilder().order("A").report("A", "150=4|39=4|151=0|14=5|6=0")
    assert "CumQty (14): expected '5', actual '0'" in record(str(log))[1]


def test_an_order_may_expire_at_the_close_by_itself(replays):
    log = LogBuilder().order("A")
    log.now = dt.datetime(2024, 5, 8, 0, 1)
    assert "optional steps refused: 1" in replays(log.report("A", f"150=3|39=3|{CLOSED}"))[1]


def test_the_rest_of_an_ioc_needs_no_cause(record):
    order = f"{ORDER}|59=3"
    log = LogBuilder().order("A", order=order).report("A", f"150=4|39=4|{CLOSED}", order=order)
    assert "cancel_order" not in record(str(log))[0]


def test_a_reject_falls_on_its_own_order_of_a_burst(replays):
    log = LogBuilder().new("A").new("B", after_s=0).new("C", after_s=0).ack("A")
    log.report("B", f"150=8|39=8|{CLOSED}|103=3|58=Over the credit limit", after_s=0).ack("C")
    assert replays(log)[0] == ["send", "reject_next", "send", "send", *["expect"] * 3]


def test_a_business_reject_of_an_order_keeps_it_off_the_book(replays):
    log = LogBuilder().order("A").new("B").venue("35=j|45=2|372=D|379=B|380=4")
    assert replays(log)[0] == ["send", "expect", "reject_next", "send", "expect"]


def test_a_cancel_that_the_venue_refused_is_left_out_and_the_order_trades(replays):
    log = LogBuilder().order("A").cancel("C", "A").venue("35=9|11=C|41=A|39=0|434=1|102=2")
    steps, output = replays(log.fill("A"))
    assert steps == ["send", "expect", "order", "expect"]
    assert "fix.log:4: left out with its request" in output


def test_a_fill_beats_a_cancel(replays):
    log = LogBuilder().order("A").cancel("C", "A").fill("A", after_s=0.001)
    text = "58=R107: Too Late to Cancel: the order is no longer open"
    steps, _ = replays(log.venue(f"35=9|11=C|41=A|39=2|434=1|102=0|{text}", after_s=0))
    assert steps == ["send", "expect", "order", "send", "expect", "expect"]


def test_an_earlier_fill_is_busted(replays):
    log = LogBuilder().order("A").fill("A").order("B").fill("B")
    log.report("A", "20=1|19=E2|150=4|39=4|151=0|14=0|6=0|32=300|31=20|30=XASE|58=Erroneous")
    steps, output = replays(log)
    assert steps[-2:] == ["bust", "expect"] and "fix.log:7: a bust is re-created" in output


@pytest.mark.parametrize(
    ("version", "fill", "correction"),
    [("FIX.4.2", "150=2", "20=2|150=2"), ("FIX.4.4", "150=F|851=1", "150=G")],
)
def test_a_correction_is_re_created_and_may_itself_be_corrected(replays, version, fill, correction):
    log = LogBuilder(version).order("A")
    for event, price in [(fill, 20), (f"{correction}|19=E2", 19.98), (f"{correction}|19=E3", 19.5)]:
        log.report("A", f"{event}|39=2|151=0|14=300|6={price}|32=300|31={price}|30=XASE")
    steps, output = replays(log)
    assert steps[-4:] == ["correct", "expect"] * 2 and "trade correction is re-created" in output


@pytest.mark.parametrize("flag", ["97=Y", "43=Y"])
def test_a_fill_that_is_repeated_under_a_new_number_happens_once(replays, flag):
    log = LogBuilder().order("A").fill("A")
    log.lines.append(log.lines[-1].replace("|34=2|", f"|34=3|{flag}|"))
    steps, output = replays(log)
    assert steps == ["send", "expect", "order", "expect"] and "fix.log:4: left out" in output


@pytest.mark.parametrize(("indicator", "after_s"), [(1, 0.002), (2, 0.3)])
def test_the_liquidity_indicator_says_which_side_rested(replays, indicator, after_s):
    fill = f"150=F|39=2|151=0|14=300|6=20|32=300|31=20|30=XASE|851={indicator}"
    steps, _ = replays(LogBuilder("FIX.4.4").order("A").report("A", fill, after_s=after_s))
    assert (steps.index("order") < steps.index("send")) == (indicator == 2)


def test_a_fill_just_after_a_replace_is_not_given_to_the_replaced_order(replays):
    terms = ORDER.replace("20.00", "19.99")
    log = LogBuilder().order("A").client(f"35=G|11=B|41=A|21=1|{terms}|60=NOW")
    log.report("B", "41=A|150=5|39=5|151=300|14=0|6=0", after_s=0.001, order=terms)
    fill = "150=2|39=2|151=0|14=300|6=19.99|32=300|31=19.99|30=XASE"
    steps, _ = replays(log.report("B", fill, after_s=0.01, order=terms))
    assert steps[-2:] == ["order", "expect"]


def test_a_cancel_that_the_operator_had_rejected_is_left_out(replays):
    log = LogBuilder().order("A").cancel("C", "A")
    log.venue("35=9|11=C|41=A|39=0|434=1|102=2|58=R076: System not available")
    assert replays(log.fill("A"))[0] == ["send", "expect", "order", "expect"]


def test_a_fill_that_was_lost_and_resent_comes_before_the_reports_that_count_it(replays):
    log = LogBuilder().logon().order("A")
    log.report("A", "150=1|39=1|151=200|14=100|6=20|32=100|31=20|30=XASE")
    lost = log.lines.pop()
    log.cancel("C", "A").report("C", "41=A|150=4|39=4|151=0|14=100|6=20|58=R099: UROUT")
    log.lines[-1] = log.lines[-1].replace("UROUT", "UROUT: cancelled on request")
    log.client("35=2|7=3|16=3").lines.append(lost.replace("|34=3|", "|34=3|43=Y|"))
    steps, output = replays(log)
    assert steps[-4:] == ["order", "send", "expect", "expect"] and "moved back" in output


def test_a_local_fill_stands_in_for_a_routed_one(replays):
    fill = "150=F|39=2|151=0|14=300|6=20|32=300|31=20|30=ARCX|58=Routed to ARCX|851=3"
    _, output = replays(LogBuilder("FIX.4.4").order("A").report("A", fill))
    assert "fix.log:3: a fill here stands in" in output


def test_a_sweep_that_beats_two_cancels_fills_the_better_price_first(replays):
    better = ORDER.replace("20.00", "20.01")
    log = LogBuilder().order("A").order("B", order=better)
    log.cancel("CA", "A").cancel("CB", "B", after_s=0)
    fill = "150=2|39=2|151=0|14=300|6=20.01|32=300|31=20.01|30=XASE"
    log.report("B", fill, after_s=0, order=better).fill("A", after_s=0)
    text = "58=R107: Too Late to Cancel: the order is no longer open"
    for name in "AB":
        log.venue(f"35=9|11=C{name}|41={name}|39=2|434=1|102=0|{text}", after_s=0)
    assert replays(log)[0][4:8] == ["order", "order", "send", "send"]


def test_an_order_entered_during_a_slow_cancel_is_filled_after_its_entry(replays):
    better = ORDER.replace("20.00", "20.01")
    log = LogBuilder().order("A").cancel("CA", "A").order("B", order=better)
    log.report("B", "150=2|39=2|151=0|14=300|6=20.01|32=300|31=20.01|30=XASE", order=better)
    text = "58=R107: Too Late to Cancel: the order is no longer open"
    steps, _ = replays(log.fill("A").venue(f"35=9|11=CA|41=A|39=2|434=1|102=0|{text}"))
    assert steps[2:7] == ["order", "send", "send", "expect", "order"]


def test_a_market_whose_replay_stops_at_its_first_failure_is_not_the_closest(record):
    log = LogBuilder().order("A").fill("A")
    log.report("A", "20=1|19=E2|150=4|39=4|151=0|14=0|6=0|32=300|31=20").order("B")
    for _ in range(2):
        log.report("B", "150=D|39=0|378=3|151=300|14=0|6=0")
    assert "recorded with --market counterparty" in record(str(log))[1]


def test_the_venue_logs_the_client_out(replays):
    log = LogBuilder().logon().order("A").venue("35=5|58=Maintenance").client("35=5")
    steps, output = replays(log.logon().order("B"))
    assert steps[4:] == ["log_out", "expect", "logon", "expect", "send", "expect"]
    assert "fix.log:5: the exchange's own Logout" in output


def test_a_security_status_halts_and_resumes(replays):
    log = LogBuilder().order("A").venue("35=f|55=ACME|326=2").venue("35=f|55=ACME|326=3")
    assert replays(log)[0] == ["send", "expect", "halt", "resume"]


def test_pending_reports_are_left_out_and_a_missing_acknowledgement_is_allowed_for(replays):
    log = LogBuilder().new("A").report("A", "150=A|39=A|151=300|14=0|6=0").fill("A")
    _, output = replays(log)
    assert "fix.log:2: left out" in output and "fix.log:3: an acknowledgement" in output


def test_a_restatement_has_no_cause_and_is_not_passed(record, bumpex):
    log = LogBuilder().order("A").report("A", "150=D|39=0|378=3|151=300|14=0|6=0")
    assert "fix.log:3: expected, though no step re-creates" in record(str(log))[1]
    assert bumpex("replay", "s.yaml")[0] == 1
