"""A party's session layer, under the exchange's faults and its own steps."""

import pytest

from tests.server.testing.scenarios.steps import BUY, FILLED, NEW, PASSED, SELL

STRICT = "strict: true"


@pytest.mark.parametrize("party", ["BROKER1", "PILLAR1"])
@pytest.mark.parametrize(
    "fault", ["garble", "withhold", "skip_sequence", "lose_inbound", "drop_line"]
)
def test_a_party_recovers_and_sees_each_report_once(play, fault, party):
    steps = [f"{fault}: BROKER1", BUY, "wait: 1ms", "send: {by: BROKER1, fix: 35=1|112=x}"]
    steps += [NEW, SELL, FILLED, "expect: {id: S1, status: filled}"]
    steps += ["expect: {to: BROKER1, nothing: true, within: 2s}"]
    assert play(*(step.replace("BROKER1", party) for step in steps), heading=STRICT) == PASSED


def test_a_repeated_report_is_a_duplicate_and_no_report(play):
    steps = [BUY, NEW, "repeat_report: BROKER1", "expect: {id: B1, nothing: true}"]
    assert play(*steps, "expect: {id: B1, status: duplicate, tags: {43: Y}}") == PASSED


def test_a_party_that_is_told_not_to_recover_leaves_a_gap_open(play):
    steps = ["withhold: BROKER1", BUY, SELL, FILLED, "wait: 1s"]
    steps += ["expect: {get: /api/sessions/BROKER1, shows: {next_in: 3}}"]
    assert play(*steps, heading="parties: {BROKER1: {recover: false}}") == PASSED
    assert "next_in: expected '3', actual '4'" in play(*steps)[1]


def test_a_silent_party_is_asked_and_then_dropped(play):
    steps = ["expect: {to: BROKER1, status: test_request, within: 10s}"]
    steps += ["expect: {to: BROKER1, status: disconnected, within: 20s}"]
    assert play(*steps, heading="parties: {BROKER1: {heartbeat: 5, recover: false}}") == PASSED
    assert play(*steps, heading="parties: {BROKER1: {heartbeat: 5}}")[0] == 1


def test_a_party_gives_up_on_a_silent_exchange(play):
    steps = ["go_silent: BROKER1", "expect: {to: BROKER1, status: disconnected, within: 15s}"]
    assert play(*steps, heading="parties: {BROKER1: {heartbeat: 5}}") == PASSED


def test_a_pillar_party_stays_logged_on_through_the_day(play):
    steps = ["order: {by: PILLAR1, id: C, side: short, qty: 100, type: moc}"]
    steps += ["order: {by: PILLAR2, id: B1, side: buy, qty: 100, price: 10.05}"]
    steps += ["replace: {id: B1, qty: 200}", "expect: {id: B1, status: replaced}"]
    steps += ["at: 16:00:00", "expect: {id: C, status: filled}", "cancel: B1"]
    steps += ["expect: {id: B1, status: cancelled, cum_qty: 100}"]
    steps += ["expect: {get: /api/sessions, contains: {comp_id: PILLAR1, logons: 1}}"]
    assert play(*steps) == PASSED


def test_logging_out_and_on_carries_the_numbers_on_unless_they_are_reset(play):
    out = ["logout: BROKER1", "expect: {to: BROKER1, status: logged_out}"]
    on = "expect: {to: BROKER1, status: logged_on, tags: {34: %d}}"
    steps = [*out, "logon: BROKER1", on % 3, *out, "logon: {by: BROKER1, reset: true}", on % 1]
    assert play(*steps) == PASSED
    assert "BROKER1 has logged out" in play(*out, BUY)[1]


def test_a_wrong_password_can_be_expected_and_is_never_shown(play, tmp_path):
    steps = ["logon: {by: PILLAR1, password: sesame}"]
    steps += ["expect: {to: PILLAR1, status: logged_out, tags: {1409: 5}}"]
    steps += ["expect: {to: PILLAR1, status: disconnected}"]
    steps += ["send: {by: PILLAR1, fix: 35=A|98=0|108=30|553=PILLAR1|554=sesame}"]
    steps += ["expect: {to: PILLAR1, status: logged_on}"]
    code, output = play(*steps, options=["-v", "--html=r.html", "--junit=r.xml", "--json=r.json"])
    assert code == 1 and "s.yaml:8:" in output
    assert "sesame" not in output + "".join(each.read_text() for each in tmp_path.glob("r.*"))


def test_raw_bytes_go_as_they_are(play):
    steps = ["send: {by: BROKER1, raw: 'GET / HTTP/1.1'}", "expect: {to: BROKER1, nothing: true}"]
    steps += ["expect: {get: /api/sessions/BROKER1, shows: {next_in: 2}}"]
    assert play(*steps) == PASSED


def test_a_logon_may_carry_a_heartbeat_that_is_no_number(play):
    logon = "logon: {by: BROKER1, tags: {108: 123456789x}}"
    assert play(logon, "expect: {to: BROKER1, status: logged_out}") == PASSED
