"""A party on the binary gateway: its session steps, its faults, and what it cannot do."""

import pytest

from tests.server.testing.scenarios.steps import FILLED, NEW, PASSED, SELL
from tests.support.live_server import serving

BUY = "order: {by: BINARY1, id: B1, side: buy, qty: 100, price: 10.05}"
SECOND_BUY = "order: {by: BINARY1, id: B2, side: buy, qty: 100, price: 10.04}"
SESSION_FLOWS = {
    "a fill": [BUY, "expect: {id: B1, status: new, after: 700us}", SELL, FILLED],
    "a drop copy": [BUY, SELL, "expect: {to: DROP1, id: B1, status: filled, last_qty: 100}"],
    "a reset": [BUY, NEW, "reset:", BUY, NEW, "expect: {book: {bids: [100@10.05]}}"],
    "a bust": [BUY, NEW, SELL, FILLED, "bust: {id: B1}", "expect: {id: B1, status: busted}"],
    "an unsolicited cancel": [
        *(BUY, NEW, "cancel_order: {session: BINARY1, cl_ord_id: B1}"),
        "expect: {id: B1, status: cancelled, cl_ord_id: B1}",
    ],
    "a reduction keeps its place": [
        *("order: {by: BINARY1, id: B1, side: buy, qty: 300, price: 10.05}", NEW),
        "order: {by: BINARY2, id: B2, side: buy, qty: 100, price: 10.05}",
        *("replace: {id: B1, qty: 200}", "expect: {queue: {bids: [B1, B2]}}"),
        *("replace: {id: B1, qty: 400}", "expect: {queue: {bids: [B2, B1]}}"),
    ],
    "a bulk cancel": [
        *(BUY, SECOND_BUY, "cancel: {id: B1, tags: {37: 2}}"),
        *("expect: {id: B1, status: cancelled}", "expect: {id: B2, status: cancelled}"),
    ],
    "a fill while it is away": [
        *(BUY, NEW, "logout: BINARY1", "expect: {to: BINARY1, status: logged_out}", SELL),
        *("expect: {id: S1, status: filled}", "expect: {id: B1, nothing: true}"),
        *("logon: BINARY1", SECOND_BUY, FILLED, "expect: {id: B2, status: new}"),
    ],
    "a wrong password": [
        "logon: {by: BINARY1, password: wrong}",
        "expect: {to: BINARY1, status: logged_out}",
    ],
    "drop_line": [
        *(BUY, NEW, "drop_line: BINARY1", "expect: {to: BINARY1, status: disconnected}", SELL),
        *(
            SECOND_BUY,
            "expect: {id: B1, status: filled, within: 5s}",
            "expect: {id: B2, status: new}",
        ),
    ],
    "withhold": [
        *("withhold: {session: BINARY1, msg_type: 8}", BUY, "expect: {id: B1, nothing: true}"),
        *(SELL, NEW, FILLED),
    ],
    "lose_inbound": [
        *("lose_inbound: {session: BINARY1, msg_type: D}", BUY, SECOND_BUY),
        "expect: {to: BINARY1, status: session_rejected}",
        *("expect: {id: B1, status: new, within: 5s}", "expect: {id: B2, status: new}"),
    ],
    "hold_inbound": [
        *(BUY, NEW, "hold_inbound: {session: BINARY1, msg_type: F}", "cancel: B1", SELL, FILLED),
        *("clear_faults: BINARY1", "expect: {id: B1, status: cancel_rejected, reason: 107}"),
    ],
    "repeat_report": [
        *(BUY, NEW, "repeat_report: BINARY1", "expect: {id: B1, status: duplicate}"),
        "expect: {id: B1, status: new, nothing: true}",
    ],
    "answer_late": [
        *("answer_late: {session: BINARY1, delay: 5ms}", BUY),
        "expect: {id: B1, status: new, after: 5700us}",
    ],
    "reject_next": ["reject_next: BINARY1", BUY, "expect: {id: B1, status: rejected}"],
}


@pytest.mark.parametrize("steps", SESSION_FLOWS.values(), ids=SESSION_FLOWS)
def test_a_flow_in_virtual_time(play, steps):
    assert play(*steps) == PASSED


def test_the_flows_hold_live(play, bumpex, tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as server:
        for name, steps in SESSION_FLOWS.items():
            options = ["--connect", server.ready["http_url"], "--reset"]
            code, output = play(*steps, options=options)
            assert (code, output) == PASSED, f"{name}: {output}"
        output = play(BUY, NEW, options=[*options, "--external", "BINARY1"])[1]
        assert "only a FIX client can be external" in output and "1 skipped" in output
        fix_order = (SELL, "expect: {id: S1, status: filled}")
        assert play(BUY, NEW, *fix_order, options=options) == PASSED
        output = bumpex("record", "--connect", server.ready["http_url"])[1]
        assert "BINARY1's binary requests are left out; only FIX is recorded (1 in all)" in output


def test_it_gives_up_a_silent_exchange_after_five_seconds(play):
    silence = ["go_silent: BINARY1", "expect: {to: BINARY1, status: disconnected, within: 4s}"]
    assert play(*silence)[0] == 1
    assert play(*silence[:1], silence[1].replace("4s", "6s")) == PASSED


def test_the_exchange_drops_a_party_with_no_heartbeats(play):
    steps = ["logon: {by: BINARY1, heartbeat: 0}", "wait: 6s"]
    assert play(*steps, "expect: {to: BINARY1, status: logged_out}") == PASSED


def test_it_stays_logged_in_through_hours_that_are_skipped(play):
    steps = [BUY, "at: 19:00:00", "expect: {to: BINARY1, status: disconnected, nothing: true}"]
    assert play(*steps, "cancel: B1", "expect: {id: B1, status: cancelled, after: 700us}") == PASSED


def test_an_order_that_never_arrives_fails_the_scenario(play):
    code, output = play("disconnect: BINARY1", BUY)
    assert code == 1 and "never reached the exchange" in output


def test_a_failure_shows_the_orders_timeline_and_the_binary_fields(play, tmp_path):
    code, output = play(BUY, FILLED, options=["--html", "report.html"])
    assert code == 1 and "status: new" in output and "timeline: BINARY1" in output
    report = (tmp_path / "report.html").read_text()
    assert "OrderAck" in report and "Password=***" in report


@pytest.mark.parametrize(
    ("step", "reason"),
    [
        ("send: {by: BINARY1, fix: 35=1|112=x}", "it cannot send FIX"),
        ("status: {id: B1}", "no status request"),
        ("replace: {id: B1, tags: {9999: x}}", "no field for tag 9999"),
        ("replace: {id: B1, tags: {35: H}}", "a NewOrder has no field for tag 35"),
        ("cancel: {id: B1, tags: {38: 100}}", "a Cancel has no field for tag 38"),
        ("replace: {id: B1, tif: gtc}", "no TimeInForce that means 59=1"),
        ("replace: {id: B1, qty: 1.5}", "OrderQty '1.5' is not a whole number"),
        ("logon: {by: BINARY1, reset: true}", "cannot be reset"),
        ("expect: {id: B1, text: x, nothing: true}", "expect its reason instead"),
        ("expect: {id: B1, tags: {150: 0}, nothing: true}", "stands for tag 150"),
        ("expect: {to: BINARY1, fix: 35=8|11=B1}", "fix: a binary report has none"),
        ("expect: {to: BINARY1, status: resend_request, nothing: true}", "no resend_request"),
        ("expect: {to: BINARY1, status: security_list, nothing: true}", "no security_list"),
        ("garble: BINARY1", "no checksum"),
        ("skip_sequence: BINARY1", "a stream has no gaps"),
        ("send_test_request: BINARY1", "binary"),
    ],
)
def test_what_the_protocol_cannot_do_is_an_error(play, step, reason):
    code, output = play(BUY, step)
    assert code != 0 and reason in output
