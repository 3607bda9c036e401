"""The report lists the whole checklist, and never shows a part of it as a full pass."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from bumpex.server.testing.certify.checklist import CaseSelection, read_checklist, select_cases
from bumpex.server.testing.certify.features import parse_supports
from bumpex.server.testing.certify.report import checklist_report
from bumpex.server.testing.reports.formats import as_html, as_junit
from bumpex.server.testing.reports.results import CaseOutcome, CaseResult, SkipReason
from tests.support.certify_process import certifying
from tests.support.faulty_client import FaultyClient
from tests.support.paths import ROOT

PASSED = CaseResult("a", "A", CaseOutcome.PASSED)
NEW_GROUPS = {"prices", "corrections", "bulk-cancel", "drop-copy"}


@pytest.fixture(scope="module")
def shipped():
    return read_checklist([], "BROKER1")


@pytest.mark.parametrize(
    ("reason", "verdict", "if_required", "is_green"),
    [
        ("not_applicable", "passed", "passed", True),
        ("not_supported", "passed", "passed", False),
        ("not_selected", "passed", "incomplete", False),
        ("no_symbol", "passed", "incomplete", False),
        ("not_observed", "passed", "incomplete", False),
        ("by_tester", "passed", "incomplete", False),
        ("stopped", "incomplete", "incomplete", False),
    ],
)
def test_what_each_reason_for_a_skip_costs(reason, verdict, if_required, is_green):
    cases = [PASSED, CaseResult("b", "B", CaseOutcome.SKIPPED, skip_reason=SkipReason(reason))]
    plain, required = (checklist_report("X", cases, {}, each) for each in (False, True))
    assert (plain.verdict, required.verdict) == (verdict, if_required)
    assert ('class="verdict pass"' in as_html(plain)) == is_green
    failures = ElementTree.fromstring(as_junit(required)).get("failures")
    assert failures == ("0" if if_required == "passed" else "1")


@pytest.mark.parametrize(("options", "exit_code"), [([], 0), (["--require-coverage"], 1)])
def test_every_format_gives_the_coverage_of_a_partial_run(tmp_path, options, exit_code):
    files = (ROOT / "server/testing/certify/cases").glob("*.yaml")
    total = sum(len(re.findall(r"^  - id:", each.read_text(), re.M)) for each in files)
    with certifying(tmp_path, "--group=short-sales", "--supports=Short", *options) as run:
        client = FaultyClient(run.state())
        for step in run.steps():
            client.perform_step(step)
        headline = run.state()["headline"]
        run.finish()
    assert f": 2 of {total} played, 2 passed, 0 failed, {total - 2} skipped" in headline
    assert headline.startswith("Incomplete" if options else "Passed in part")
    for name in ("output", "certification.html", "certification.xml", "certification.json"):
        assert headline in (tmp_path / name).read_text()
    cases = {each["id"]: (each["outcome"], each["message"]) for each in run.report()["cases"]}
    assert (len(cases), run.process.returncode) == (total, exit_code)
    assert [cases[name] for name in ("short-sale", "mark-as-short", "iso", "bulk-cancel-all")] == [
        ("pass", ""),
        ("skipped", "Not supported: it needs replace"),
        ("skipped", "Not selected"),
        ("skipped", "Not applicable: only for the pillar and binary dialects"),
    ]


@pytest.mark.parametrize("groups", [[], ["orders", "recovery"]])
def test_a_driver_that_declares_nothing_gets_only_the_basic_actions(shipped, groups):
    cases = select_cases(shipped, CaseSelection(groups=groups)).selected
    steps = [step for case in cases for step in case.steps]
    figures = {getattr(step.action, "work_out", None) for step in steps}
    assert figures == {None, "position", "open", "unfilled"}
    assert not [step for step in steps if step.on_drop_copy or step.name == "bulk_cancel"]
    assert not NEW_GROUPS & {case.group for case in cases}


@pytest.mark.parametrize(
    "selection",
    [CaseSelection(groups=["drop-copy"]), CaseSelection(supports=parse_supports(["Drop_Copy"]))],
)
def test_a_further_group_runs_when_named_or_declared(shipped, selection):
    groups = {case.group for case in select_cases(shipped, selection).selected}
    assert groups & NEW_GROUPS == {"drop-copy"}


def test_a_case_needs_what_its_steps_ask_of_the_client(shipped):
    needs = {case.id: case.needs for case in shipped}
    assert [needs[name] for name in ("fill", "iso", "primary-only", "corrected-price")] == [
        (),
        ("ioc", "iso"),
        ("away-listed", "directed"),
        ("correction", "fill-prices"),
    ]
    assert needs["closing-freeze"] == ("moc",)  # Only the contra party sends an LOC.


def test_a_firms_case_keeps_an_id_that_a_later_release_also_uses(tmp_path):
    path = tmp_path / "own.yaml"
    path.write_text("cases:\n- id: average-price\n  steps: [logout]\n")
    groups = {case.id: case.group for case in read_checklist([path], "BROKER1")}
    assert (groups["average-price"], groups["bumpex.average-price"]) == ("own", "prices")


@pytest.mark.parametrize(("cum_qty", "verdict"), [(100, "passed"), (0, "failed")])
def test_the_blotter_is_asked_for_at_the_end_and_counts_in_the_verdict(tmp_path, cum_qty, verdict):
    with certifying(tmp_path, "--case=short-sale", "--blotter=orders.csv") as run:
        client = FaultyClient(run.state())
        for step in run.steps():
            client.perform_step(step)
            if step["blotter"]:
                Path(step["blotter"]).write_text(f"ClOrdID,CumQty\n1,{cum_qty}\n")
        state = run.state()
        assert (state["verdict"], state["cases"][-1]["status"]) == (verdict, verdict)
        cases = run.finish()
    assert cases["blotter"]["outcome"] == verdict[:4]
    assert run.process.returncode == (verdict == "failed")
