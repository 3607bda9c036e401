"""Each planted fault fails its own case, and a correct client fails none, live and from its log."""

import os

import pytest

from tests.support.observed_run import ObservedRun, cases_with

SESSION_FAULTS = {
    "no heartbeats": "heartbeat",
    "ignores test requests": "test-request",
    "wrong TestReqID": "test-request",
    "never notices silence": "silent-exchange",
    "never answers a logout": "logout-by-exchange",
    "repeats a MsgSeqNum": "sequence-numbers",
    "forgets sequence numbers": "reconnect logon-again",
    "ignores gaps": "lost-fill garbled-fill reconnect-missed-fill",
    "asks from one too high": "lost-fill garbled-fill reconnect-missed-fill",
    "ignores checksums": "garbled-fill",
    "rejects gap fills": "skipped-numbers",
    "logs out on PossDup": "possdup-accepted",
    "ignores resend requests": "lost-order lost-heartbeat",
    "resends without PossDup": "lost-order",
    "resets instead of resending": "lost-order lost-heartbeat",
}
ORDER_FAULTS = {
    "reuses ClOrdIDs": "unique-ids",
    "keeps the first ClOrdID": "cancel-after-replace",
    "takes a rejected replace as done": "replace-rejected",
    "replaces with LeavesQty": "replace-after-partial-fill",
    "cancels with the wrong side": "new-and-cancel",
    "ignores full fills": "full-fill-accepted",
    "ignores unsolicited cancels": "unsolicited-cancel-accepted",
    "ignores rejects": "reject-accepted",
    "rejects busts": "bust-accepted",
    "ignores busts": "bust",
    "counts PossDup fills again": "possdup-fill",
    "counts PossResend fills again": "possresend-fill",
}
PRICE_FAULTS = {
    "prices with float noise": "price-increment",
    "prices with an exponent": "price-format",
    "prices market orders": "price-format",
    "resends at a new price": "lost-order",
    "disowns fills away from the limit": "better-price-accepted sub-penny-fill-accepted",
    "rejects half-cent fills": "sub-penny-fill-accepted",
    "rejects corrections": "correction-accepted",
}
FAULTS = SESSION_FAULTS | ORDER_FAULTS | PRICE_FAULTS
CORRECT_CLIENTS = {
    "fix 4.2": {},
    "fix 4.4": {"version": "4.4"},
    "fix 5.0 by OrderID": {"version": "5.0SP2", "names_by_order_id": True},
    "pillar": {"is_pillar": True},
    "resets on logon": {"resets_on_logon": True},
    "slow to read": {"read_lag_s": 1.3, "think_s": 0.1, "heartbeat_s": 5},
    "quick": {"order_every_s": 0.02, "order_count": 60, "think_s": 0.02},
    "three orders": {"order_count": 3},
    "no orders": {"order_count": 0},
}


def outcomes(report):
    return {case.id: case.outcome for case in report.cases}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_fails_its_own_case_and_no_other(fault, tmp_path):
    """Where several cases are named, the first failure may leave the client unable to go on."""
    run, expected = ObservedRun(fault, duration_s=40), set(FAULTS[fault].split())
    failed = set(cases_with(run.report, "fail"))
    assert failed and failed <= expected
    assert not expected & set(cases_with(run.report, "pass"))
    assert set(cases_with(run.grade_log(tmp_path / "log"), "fail")) == failed


@pytest.mark.parametrize("client", CORRECT_CLIENTS)
@pytest.mark.parametrize("seed", range(int(os.environ.get("OBSERVE_SEEDS", 2))))
def test_a_correct_client_fails_nothing_and_its_log_agrees(client, seed, tmp_path):
    run = ObservedRun(seed=seed, **CORRECT_CLIENTS[client])
    assert cases_with(run.report, "fail") == {}
    assert run.report.verdict == "passed"
    logged = run.grade_log(tmp_path / "log")
    assert cases_with(logged, "fail") == {}
    assert set(cases_with(logged, "pass")) >= set(cases_with(run.report, "pass"))


def test_a_request_that_gives_only_an_order_id_is_graded_too():
    run = ObservedRun(**CORRECT_CLIENTS["fix 5.0 by OrderID"])
    assert {"new-and-cancel", "replace-price"} <= set(cases_with(run.report, "pass"))
