"""`bumpex certify --observe`, with real sockets."""

import json
import signal
import subprocess
import sys
from contextlib import suppress

import pytest
from click.testing import CliRunner

from bumpex import FixClient
from bumpex.server.cli.certify import certify
from tests.support.certify_process import WHOLE_RUN_S, certifying, outcomes
from tests.support.live_server import TIMEOUT_S, wait_for
from tests.support.paths import EXAMPLES
from tests.support.quickfix_dictionaries import needs_quickfix

CASES_TO_GRADE = 35
NOW = "20170724-14:00:00"


def reported_cases(folder):
    cases = json.loads((folder / "certification.json").read_text())["cases"]
    return {case["id"]: case for case in cases}


def read_until(client, condition, what):
    """FixClient answers a TestRequest only while it is being read."""

    def read():
        with suppress(TimeoutError):
            client.receive(0.05)
        return condition()

    wait_for(read, what)


@needs_quickfix
def test_a_stock_quickfix_client_that_knows_nothing_of_bumpex_is_graded(tmp_path):
    config = EXAMPLES / "firm_client.cfg"
    with certifying(tmp_path, "--observe", f"--for-client={config}", "--timeout=60") as run:
        own = tmp_path / "client.cfg"
        own.write_text(config.read_text().replace("19876", str(run.state()["fix_port"])))
        command = [sys.executable, EXAMPLES / "firm_client.py", own, f"--seconds={WHOLE_RUN_S}"]
        with subprocess.Popen(command, cwd=tmp_path) as client:
            try:
                wait_for(lambda: run.state()["counts"]["passed"] >= CASES_TO_GRADE, "the cases")
                live = outcomes(run.finish())
            finally:
                client.kill()
    assert run.process.poll() == 0 and "fail" not in live.values()
    logs = map(str, (tmp_path / "log").glob("*.messages.*"))
    assert CliRunner().invoke(certify, [f"--out={tmp_path}", "--log", *logs]).exit_code == 0
    logged = reported_cases(tmp_path).values()
    assert sum(case["outcome"] == "pass" for case in logged) >= CASES_TO_GRADE - 5


def test_a_run_shows_what_is_unseen_and_a_signal_ends_it_with_its_reports(tmp_path):
    with certifying(
        tmp_path, "--observe", "--supports=ioc", "--no-disruptions", "--linger=0"
    ) as run:
        with FixClient("BROKER2", port=run.state()["fix_port"]) as client:
            read_until(client, lambda: run.state()["counts"]["passed"] >= 2, "two cases")
            state = run.state()
        run.process.send_signal(signal.SIGTERM)
        run.process.wait(TIMEOUT_S)
    cases = reported_cases(tmp_path)
    assert (state["mode"], state["comp_id"], state["logged_on"]) == ("observe", "BROKER2", True)
    assert {"to_send": "send one Limit IOC order", "cases": ["ioc"]} in state["unseen"]
    assert (run.process.poll(), cases["test-request"]["outcome"]) == (0, "pass")
    reasons = [cases[each]["skip_reason"] for each in ("ioc", "market", "lost-fill", "expiry")]
    assert reasons == ["not_observed", "not_supported", "not_selected", "not_supported"]
    assert "Send one Limit IOC order, for ioc" in run.output()


def test_a_run_that_sees_no_client_ends_on_time_and_does_not_pass(tmp_path):
    with certifying(tmp_path, "--observe", "--duration=0.5") as run:
        assert run.api.get("/step?after=0").json()["verdict"] == "incomplete"
        assert set(outcomes(run.finish()).values()) == {"skipped"}
    assert run.process.poll() == 1


def test_a_blotter_that_misses_a_fill_fails_the_run(tmp_path):
    options = ["--observe", "--case=partial-fill-accepted", "--blotter=blotter.csv"]
    with certifying(tmp_path, *options) as run:
        with FixClient("BROKER1", port=run.state()["fix_port"]) as client:
            client.send("D", {11: "A1", 21: 1, 55: "OWN", 54: 1, 38: 500, 40: 2, 44: 25, 60: NOW})
            read_until(client, lambda: "Export your blotter" in run.output(), "the end of the run")
            (tmp_path / "blotter.csv").write_text("ClOrdID,CumQty\nA1,0\n")
            wait_for(lambda: run.state()["state"] == "finished", "the blotter's grade")
        found = outcomes(run.finish())
    assert (found["partial-fill-accepted"], found["blotter"]) == ("pass", "fail")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--duration=5", "--duration needs --observe"),
        ("--observe --duration=nan", "--duration"),
        ("--observe --max-failures=1", "--max-failures is for the guided checklist"),
        ("--observe --case=expiry", "that leaves no case that the wire can show"),
        ("--observe fix.log", "unexpected extra argument (fix.log)"),
    ],
)
def test_an_option_that_would_be_ignored_is_refused(options, message):
    result = CliRunner().invoke(certify, options.split())
    assert result.exit_code == 2 and message in result.output


def test_the_list_says_what_to_send_for_each_case():
    output = CliRunner().invoke(certify, ["--observe", "--list", "--case=replace-price"]).output
    assert output.splitlines()[:3] == [
        "orders",
        "  replace-price  Replace an order's price  [replace]",
        "                   change an order's price",
    ]
