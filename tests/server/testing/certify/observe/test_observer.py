"""What an observed run does to the client, and when it ends."""

from bumpex.server.testing.certify.checklist import CaseSelection
from bumpex.server.testing.certify.observe import order_checks, reaction_checks
from bumpex.server.testing.certify.observe.cases import OBSERVED_CASES
from tests.support.observed_run import ObservedRun, cases_with

DISRUPTIVE = {case.id for case in OBSERVED_CASES.values() if case.is_disruptive}


def test_a_seed_repeats_a_run_and_another_seed_does_not():
    first, again, other = (ObservedRun(duration_s=3, seed=seed).log_lines() for seed in (1, 1, 2))
    assert first == again != other


def test_three_orders_are_enough_for_most_of_the_cases():
    passed = cases_with(ObservedRun(order_count=3).report, "pass")
    assert len(passed) >= 25


def test_without_disruptions_the_session_has_no_gap_and_one_logon():
    run = ObservedRun(allows_disruptions=False)
    msg_types = [line.split("\x0135=")[1][0] for line in run.log_lines()]
    assert (msg_types.count("A"), set("245") & set(msg_types)) == (2, set())
    results = {case.id: case for case in run.report.cases}
    assert {results[each].skip_reason for each in DISRUPTIVE} == {"not_selected"}
    assert results["bust-accepted"].outcome == "pass"


def test_a_run_ends_once_the_chosen_cases_are_covered_and_brings_no_others_about():
    run = ObservedRun(selection=CaseSelection("standard", ids=["bust-accepted,test-request"]))
    assert run.report.facts["Ended"] == "with everything covered"
    assert set(cases_with(run.report, "pass")) == {"bust-accepted", "test-request"}
    wire = "".join(run.log_lines())
    assert (wire.count("\x0120=1\x01"), "\x0143=Y\x01" in wire) == (1, False)


def test_a_case_that_was_not_seen_says_what_to_send():
    skipped = cases_with(ObservedRun(order_count=0, duration_s=3).report, "skipped")
    assert skipped["replace-price"].message == "Not observed: change an order's price"
    assert skipped["replace-price"].skip_reason == "not_observed"


def test_a_client_that_proves_nothing_passes_no_case_about_reports():
    run = ObservedRun("ignores test requests", duration_s=4.5)
    assert "\x0132=" in "".join(run.log_lines())
    assert [each for each in cases_with(run.report, "pass") if each.endswith("-accepted")] == []


def test_a_failure_names_the_report_and_quotes_the_logout():
    failure = cases_with(ObservedRun("logs out on PossDup", duration_s=5).report, "fail")
    message, evidence = failure["possdup-accepted"].message, failure["possdup-accepted"].evidence
    assert message.startswith("The client logged out after ExecutionReport ")
    assert "PossDup" in message and ': "MsgSeqNum too low, received ' in message
    assert [each.summary for each in evidence if each.at_fault] == ["Logout"]


def test_a_test_req_id_on_every_heartbeat_is_only_a_remark():
    run = ObservedRun("TestReqID on every heartbeat", order_count=0, duration_s=6)
    assert cases_with(run.report, "pass")["heartbeat"].remarks == [
        "A Heartbeat that answers no TestRequest has a TestReqID (112)"
    ]


def test_a_thousand_orders_a_second_are_graded_in_bounded_memory(monkeypatch):
    monkeypatch.setattr(order_checks, "MAX_REQUESTS", 1_000)
    monkeypatch.setattr(reaction_checks, "MAX_WATCHED", 1_000)
    flow = {"order_every_s": 0, "burst": 5, "order_count": 1_200, "think_s": 0.01}
    run = ObservedRun(duration_s=3, tick_s=0.005, **flow)
    assert cases_with(run.report, "fail") == {}
    assert len(cases_with(run.report, "pass")) >= 30
    assert len(run.observer.grader.orders.requests) == 1_000
