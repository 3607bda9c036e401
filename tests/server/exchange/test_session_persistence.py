"""What a session keeps across a restart, and across a night."""

import msgspec
import pytest

from tests.support.raw_connection import Line

SESSIONS = [{"comp_id": "P", "dialect": "pillar", "password": "x"}, {"comp_id": "BROKER1"}]
TERMS = "98=0|108=60|553=P|554=x|"


def stored(line):
    changes = dict(line.exchange.fix.parts["fix_sessions"].changes())
    return msgspec.msgpack.decode(msgspec.msgpack.encode(changes))


def test_numbers_and_day_settings_survive_and_only_changes_are_written():
    before = Line("P", sessions=SESSIONS)
    before.log_on(TERMS + "95=3|96=21N|")
    assert stored(before) == {"P": [2, 2, b"FIX.4.2", b"21N"]}
    assert stored(before) == {}
    before.ask("0")
    after = Line("P", sessions=SESSIONS)
    after.exchange.fix.parts["fix_sessions"].restore(stored(before))
    after.seq = 3
    assert after.log_on(TERMS) == ["35=A|34=2"]
    assert b"\x0196=21N\x01" in after.raw[0]


def test_the_version_survives():
    before = Line(sessions=SESSIONS)
    before.log_on(version="FIX.4.4")
    after = Line(sessions=SESSIONS)
    after.exchange.fix.parts["fix_sessions"].restore(stored(before))
    assert after.session.version.value == b"FIX.4.4"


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
    line = Line(comp_id, sessions=SESSIONS, fix={"pillar": {"daily_reset": daily_reset}})
    line.log_on(TERMS if comp_id == "P" else "98=0|108=0|")
    if not stays:
        line.act("drop_line")
    while line.exchange.step_toward(line.clock.time_ns + 86_400 * 10**9):
        pass
    assert line.session.next_in == next_in
