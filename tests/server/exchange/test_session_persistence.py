"""What a session keeps across a restart, and into the next trading day."""

import msgspec
import pytest

from tests.support.session_harness import SessionHarness

SESSIONS = [{"comp_id": "P", "dialect": "pillar", "password": "x"}, {"comp_id": "BROKER1"}]
TERMS = "98=0|108=60|553=P|554=x"


def stored(harness):
    changes = dict(harness.exchange.fix.persistent_components["fix_sessions"].changes())
    return msgspec.msgpack.decode(msgspec.msgpack.encode(changes))


def test_numbers_and_day_settings_survive_and_only_changes_are_written():
    before = SessionHarness("P", sessions=SESSIONS)
    before.log_on(TERMS + "|95=3|96=21N")
    assert stored(before) == {"P": [2, 2, b"FIX.4.2", b"21N", b""]}
    assert stored(before) == {}
    before.request("35=0")
    after = SessionHarness("P", sessions=SESSIONS)
    after.exchange.fix.persistent_components["fix_sessions"].restore(stored(before))
    assert after.log_on(TERMS, seq=3) == ["35=A|34=2"]
    assert b"\x0196=21N\x01" in after.raw[0]


@pytest.mark.parametrize(
    ("version", "name"), [("4.4", "FIX.4.4"), ("5.0SP1", "FIXT.1.1 with FIX.5.0SP1")]
)
def test_the_version_survives(version, name):
    before = SessionHarness(sessions=SESSIONS)
    before.log_on(version=version)
    after = SessionHarness(sessions=SESSIONS)
    after.exchange.fix.persistent_components["fix_sessions"].restore(stored(before))
    assert after.session.version_name == name


@pytest.mark.parametrize(
    ("comp_id", "stays", "daily_reset", "next_in"),
    [
        ("P", False, True, 1),
        ("P", True, True, 2),
        ("P", False, False, 2),
        ("BROKER1", False, True, 2),
    ],
)
def test_only_an_absent_pillar_session_starts_a_new_day_at_1(comp_id, stays, daily_reset, next_in):
    harness = SessionHarness(
        comp_id, sessions=SESSIONS, fix={"pillar": {"daily_reset": daily_reset}}
    )
    harness.log_on(TERMS if comp_id == "P" else "98=0|108=0")
    if not stays:
        harness.perform("drop_line")
    while harness.exchange.step_toward(harness.clock.time_ns + 86_400 * 10**9):
        pass
    assert harness.session.next_in == next_in


@pytest.mark.parametrize(
    ("session", "next_in"),
    [(SESSIONS[0] | {"daily_reset": False}, 2), (SESSIONS[1] | {"daily_reset": True}, 1)],
)
def test_a_sessions_own_daily_reset_overrides_its_dialects(session, next_in):
    harness = SessionHarness(session["comp_id"], sessions=[session])
    harness.log_on(TERMS if session["comp_id"] == "P" else "98=0|108=0")
    harness.perform("drop_line")
    while harness.exchange.step_toward(harness.clock.time_ns + 86_400 * 10**9):
        pass
    assert (harness.session.next_in, harness.session.next_out) == (next_in, next_in)
