"""A scenario passes only on what happened, and says what it passed over."""

import gzip

import pytest

from bumpex.server.testing.scenarios import scenario
from tests.server.testing.scenarios.steps import BUY, FILLED, NEW, PASSED, SELL

NEVER = "parties: {BROKER1: {reconnect: never}}"
ORDER = "35=D|11=A|21=1|55=ABCD|54=1|38=100|40=2|44=10|60=20170724-14:00:00"
SEND = f"send: {{by: BROKER1, fix: '{ORDER}'}}"
BAD_TAG = SEND.replace("|44=10", "|44=10|4999=x")


@pytest.mark.parametrize("step", [BUY, SEND, "logout: BROKER1"])
@pytest.mark.parametrize(
    "before",
    [
        ["drop_line: BROKER1"],
        ["drop_line: BROKER1", "wait: 1s"],
        ["disconnect: BROKER1"],
        ["disconnect: BROKER1", "logon: {by: BROKER1, tags: {56: ELSEWHERE}}"],
        ["send: {by: BROKER1, fix: 35=0|34=1}", "send: {by: BROKER1, fix: 35=5}", "wait: 1m"],
    ],
)
def test_a_message_that_never_arrives_fails_its_scenario(play, before, step):
    code, output = play(*before, step, "wait: 1s", heading=NEVER)
    assert code == 1
    assert f"BROKER1's message at s.yaml:{4 + len(before)} never reached the exchange" in output


@pytest.mark.parametrize("after", ["logon: {by: BROKER1, reset: true}", "reset"])
def test_starting_afresh_does_not_hide_a_lost_order(play, after):
    code, output = play("disconnect: BROKER1", "wait: 1ms", SEND, after, BUY, NEW)
    assert code == 1 and "message at s.yaml:6 never reached" in output


def test_a_session_message_is_not_resent_so_it_never_arrives(play):
    steps = ["disconnect: BROKER1", "send: {by: BROKER1, fix: 35=1|112=x}", "logon: BROKER1"]
    assert "message at s.yaml:5 never reached" in play(*steps, BUY, NEW)[1]


@pytest.mark.parametrize(
    "steps",
    [
        ["drop_line: BROKER1", BUY],
        ["lose_inbound: BROKER1", BUY, "disconnect: BROKER1"],
        ["hold_inbound: BROKER1", BUY, SEND],
        [SEND.replace("'}", "', tags: {10: 999}}"), "disconnect: BROKER1"],
        ["disconnect: BROKER1", "send: {by: BROKER1, raw: hello}", "wait: 1m"],
        ["disconnect: BROKER1", BUY.replace("}", ", optional: true}")],
        [BUY, "reset"],
    ],
)
def test_a_message_that_is_resent_or_lost_on_purpose_passes(play, steps):
    assert play(*steps, "expect: {book: {asks: []}}") == PASSED


@pytest.mark.parametrize(
    "expect",
    [
        "{to: BROKER1, fix: 35=8|11=A|150=0}",
        "{id: A, status: new}",
        "{feed: xdp, type: add}",
        "{book: {bids: [100@10]}}",
    ],
)
@pytest.mark.parametrize(
    ("steps", "came"),
    [
        ([BAD_TAG], "session_rejected"),
        (
            [SEND.replace("35=D|", "35=R|131=Q|146=1|").partition("11=A")[0] + "55=ABCD'}"],
            "business",
        ),
        (["log_out: BROKER1", "wait: 1m", SEND], "logged_out"),
        (["drop_line: BROKER1", SEND], "disconnected"),
    ],
)
def test_a_failure_shows_what_came_instead(play, steps, came, expect):
    expect = expect.replace("id: A", "to: BROKER1") if came == "business" else expect
    code, output = play(*steps, f"expect: {expect}", heading=NEVER)
    assert code == 1 and f"status: {came}" in output


def test_another_order_s_reject_does_not_meet_an_expectation(play):
    assert play(BUY, BAD_TAG, "expect: {id: A, status: session_rejected}") == PASSED
    assert play(BUY, BAD_TAG, "expect: {id: B1, status: session_rejected}")[0] == 1


def test_a_reset_does_not_hide_a_report_from_strict(play):
    code, output = play(BUY, SELL, FILLED, "reset", heading="strict: true")
    assert code == 1 and "BROKER2 also got {id: S1, status: filled" in output


def test_messages_dropped_unread_are_not_taken_for_none(play, monkeypatch):
    monkeypatch.setattr(scenario, "MAX_UNREAD", 3)
    more = [BUY.replace("B1", f"B{n}") for n in range(2, 6)]
    refused = BUY.replace("qty: 100", "qty: 0")
    code, output = play(refused, *more, "expect: {id: B1, nothing: true}")
    assert code == 1 and "the oldest were dropped unchecked" in output
    assert "status: rejected" in play(refused, *more, heading="strict: true")[1]


@pytest.mark.parametrize(
    ("heading", "step", "note"),
    [
        ("config: {time: '09:00'}", NEW, "config.time gives way to the heading's start"),
        ("parties: {BROKER3: {fix: 4.4}}", NEW, "no step names the party BROKER3"),
        ("config: {feeds: {cts: []}}", "expect: {feed: cts, nothing: true}", "feed cts is off"),
        ("", "resume: {optional: true}", "optional steps refused: 1, the first at s.yaml:5"),
    ],
)
def test_a_pass_says_what_it_did_not_use(play, heading, step, note):
    code, output = play(BUY, step, heading=heading)
    assert code == 0 and note in output


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ("expect: {id: B1, status: new, Status: filled}", "'Status' is given twice"),
        ("expect: {id: B1, text: !important }", "!important is a YAML tag"),
        ("expect: {get: /api/clock, contains: ''}", "names nothing to check"),
        ("expect: {id: B1, ignore_tags: [58]}", "ignore_tags goes with fix"),
        ("bust: {id: B1, exec_id: 7}", "give one of id, trade_id and exec_id"),
        ("send: {by: BROKER1, fix: 35=0|58=€, encoding: latin-1}", "latin-1 has no '€'"),
    ],
)
def test_a_step_that_would_be_read_in_part_is_refused(play, step, message):
    code, output = play(BUY, step)
    assert code == 2 and "s.yaml:5" in output and message in output


def test_one_id_in_two_encodings_is_two_orders(play):
    accented = SEND.replace("11=A", "11=é")
    steps = [accented, accented.replace("'}", "', encoding: latin-1}")]
    assert play(*steps, "expect: {book: {bids: [200@10]}}") == PASSED


def test_a_folder_s_run_names_the_expectations_that_it_leaves_out(bumpex, tmp_path):
    text = f"symbol: ABCD\nsteps: [{BUY}, {NEW}]"
    (tmp_path / "s.yaml.gz").write_bytes(gzip.compress(text.encode()))
    (tmp_path / "_old.yaml").write_text(text)
    note = (
        "note  _old.yaml is not run: its name starts with '_', and no scenario here includes it\n"
    )
    assert bumpex("replay", ".") == (0, note + PASSED[1])
    (tmp_path / "moved.yaml").symlink_to("nowhere.yaml")
    assert bumpex("replay", ".")[0] == 2


def test_a_report_says_how_much_evidence_it_leaves_out(play, tmp_path):
    # Two Logons, and then a step and a message for each Heartbeat, less the 200 that are kept.
    play(*["send: {by: BROKER1, fix: 35=0}"] * 110, options=["--json=r.json"])
    assert "22 earlier steps and messages are left out" in (tmp_path / "r.json").read_text()
