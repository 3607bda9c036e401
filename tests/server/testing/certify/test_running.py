"""Steering a run, and how it ends when the client or the tester does not see it through."""

import os
import pty
import re
import signal
from xml.etree import ElementTree

from tests.support.certify_process import certifying, outcomes
from tests.support.faulty_client import FaultyClient
from tests.support.live_server import run_bumpex, wait_for


def test_a_client_that_never_connects_passes_nothing(tmp_path):
    result = run_bumpex(
        "certify",
        "--fix-port=0",
        "--http-port=0",
        "--timeout=0.1",
        "--linger=0",
        "--unattended",
        cwd=tmp_path,
    )
    totals = ElementTree.parse(tmp_path / "certification.xml").getroot().attrib
    assert (result.returncode, totals["failures"]) == (1, "1")
    assert int(totals["skipped"]) == int(totals["tests"]) - 1


def test_a_client_that_only_logs_on_passes_no_order_case(tmp_path):
    options = ["--group=orders", "--timeout=60", "--max-failures=1"]
    with certifying(tmp_path, *options) as run:
        client = FaultyClient(run.state())
        for step in run.steps():
            if step["action"] == "logon":
                client.perform_step(step)
            else:
                assert run.api.post("/time-out", json={"step": 1}).status_code == 409
                run.api.post("/time-out", json={"step": step["number"]})
        first, *rest = run.finish().values()
    assert first["message"] == "The client did not send the order before the step was timed out"
    assert ({case["outcome"] for case in rest}, run.process.returncode) == ({"skipped"}, 1)


def test_a_wrong_password_fails_the_logon_and_is_never_shown(tmp_path):
    with certifying(tmp_path, "--dialect=pillar", "--case=logon,fill") as run:
        client = FaultyClient(run.state(), password="hunter2")
        for step in run.steps():
            if step["case"] == "fill":
                client.password = "bumpex"
            client.perform_step(step)
        shown = [run.api.get(f"/report.{kind}").text for kind in ("html", "json", "xml")]
        shown.append(str(run.state()))
        cases = run.finish()
    assert outcomes(cases) == {"logon": "fail", "fill": "pass"}
    assert [each["tag"] for each in cases["logon"]["differences"]] == [554]
    assert not [text for text in (*shown, run.output()) if "hunter2" in text]


def test_a_driver_skips_and_retries_and_keeps_its_old_numbers(tmp_path):
    with certifying(tmp_path, "--case=logon,fill,bust,ioc", "--comp-id=ACME") as run:
        client = FaultyClient(run.state(), "ignores_bust", version="4.4")
        client.next_out = 57
        for step in run.steps():
            if step["case"] == "fill":
                run.api.post("/skip")
                continue
            if step["case"] == "ioc" and client.fault:
                client.fault = None
                assert run.api.post("/retry", json={"case": "bsut"}).status_code == 404
                run.api.post("/retry", json={"case": "bust"})
            client.perform_step(step)
        state = run.state()
        run.finish()
    assert [(each["id"], each["status"], each["attempts"]) for each in state["cases"]] == [
        ("logon", "passed", 1),
        ("fill", "skipped", 1),
        ("bust", "passed", 2),
        ("ioc", "passed", 1),
    ]
    assert (state["verdict"], run.process.returncode) == ("passed", 0)


def test_keys_at_a_terminal_and_ctrl_c(tmp_path):
    keyboard, terminal = pty.openpty()
    with certifying(tmp_path, "--case=logon,fill,bust,ioc", stdin=os.ttyname(terminal)) as run:
        client = FaultyClient(run.state(), "ignores_bust")
        for step in run.steps():
            if step["case"] == "fill":
                os.write(keyboard, b"s\n")
            elif step["case"] == "ioc":
                run.process.send_signal(signal.SIGINT)
                break
            else:
                client.perform_step(step)
                if step["work_out"] and client.fault:
                    wait_for(lambda: "Type r" in run.output(), "the pause")
                    client.fault = None
                    os.write(keyboard, b"R\n")
        run.process.wait(60)
        cases = run.finish()
    os.close(keyboard)
    os.close(terminal)
    assert outcomes(cases) == {"logon": "pass", "fill": "skipped", "bust": "pass", "ioc": "skipped"}
    assert run.process.returncode == 1
    assert re.search(r"Incomplete: 2 of \d+ played, 2 passed, 0 failed", run.output())


OWN_CASES = """
cases:
  - id: breaker
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 9.98}
      - circuit_breaker: 3
      - expect: {id: B1, status: filled, within: 10ms}
  - id: unplayable
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 9.98}
      - bust: B1
  - id: incomplete
    steps: [order: {id: B1, side: buy, qty: 100, price: 9.98}]
  - id: twice
    steps: [order: {id: B1, side: buy, qty: 100, price: 9.98}, wait: 1m]
  - id: everything-again
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 10.05}
      - expect: {id: B1, status: filled}
      - expect: {state: {halt: null, last_sale: 10.05}}
      - send_resend_request:
      - answer_resend_request
      - expect: {id: B1, nothing: true, within: 10ms}
"""


def test_a_firms_own_cases_and_what_goes_wrong_in_them(tmp_path):
    (tmp_path / "own.yaml").write_text(OWN_CASES)
    with certifying(tmp_path, "--cases=own.yaml", "--group=own") as run:
        client = FaultyClient(run.state())
        for step in run.steps():
            if step["case"] == "incomplete":
                del step["tags"]["55"]
            client.perform_step(step)
            if step["case"] == "twice":
                client.perform_step(step)
        cases = run.finish()
    assert [
        (case["outcome"], [(d["tag"], d["expected"], d["actual"]) for d in case["differences"]])
        for case in cases.values()
    ] == [
        ("fail", [(150, "filled", "new")]),
        ("error", []),
        ("fail", [(55, "present", None)]),
        ("fail", [(35, None, "D")]),
        ("pass", []),
    ]
    assert cases["unplayable"]["message"] == "own.yaml:11: bust: id: B1 has no fill"


def test_an_own_case_trades_an_option_series(tmp_path):
    (tmp_path / "own.yaml").write_text(
        "symbol: ABCD-C5\ncases:\n- id: one\n  steps:\n"
        "  - order: {id: B1, side: buy, qty: 3, price: 5.00}\n"
        "  - order: {by: contra, id: S1, side: sell, qty: 1, price: 5.00}\n"
        "  - expect: {id: B1, status: partially_filled, leaves_qty: 2}\n"
    )
    with certifying(tmp_path, "--cases=own.yaml", "--profile=arca-options") as run:
        assert outcomes(run.run_steps_with(FaultyClient(run.state()))) == {"one": "pass"}, (
            run.output()
        )
