"""The QuickFIX example passes everything, and each faulty client fails where it should."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import ANY

from tests.support.certify_process import EXAMPLE_CLIENT, WHOLE_RUN_S, certifying
from tests.support.faulty_client import FaultyClient
from tests.support.live_server import wait_for
from tests.support.quickfix_dictionaries import needs_quickfix

# The fault, its dialect, the case that it must fail, and the tag, expected and actual.
FAULTS = [
    ("ignores_test_request", "standard", "test-request", (112, ANY, None)),
    ("ignores_resend_request", "standard", "lost-order", (34, ANY, None)),
    ("ignores_gap", "pillar", "lost-fill", (35, "2", None)),
    ("knows_no_backup", "pillar", "failover", (35, "A", None)),
    ("no_possdup", "pillar", "lost-order", (43, "Y", None)),
    ("reuses_id", "standard", "order-rejected", (11, "an id not used before", "1reuses_id")),
    ("stale_id", "pillar", "cancel-after-replace", (41, "3stale_id", "1stale_id")),
    ("resets_numbers", "standard", "reconnect", (34, ANY, "1")),
    ("counts_possdup", "standard", "possdup-fill", (38, "200", "400")),
    ("ignores_bust", "pillar", "bust", (38, "300", "500")),
    ("hangs_up", "standard", "logout", (35, "5", None)),
    ("unmarked_short", "standard", "short-sale", (54, "5", "2")),
    (
        "overruns_throttle",
        "pillar",
        "throttle",
        (52, "at least 100 ms after the message 500 before", "0 ms after it"),
    ),
]
# The step, by its first words, at which a fault shows only as silence.
SILENT_AT = {
    "ignores_test_request": "The exchange sends a TestRequest",
    "ignores_resend_request": "The exchange asks for messages",
    "ignores_gap": "You have missed messages",
    "knows_no_backup": "Connect to",
}
OWN_SYMBOLS = ["--symbol=BRK.B=187.43", "--symbol=CHEAP=0.4567", "--symbol=FAR=2,500@XNAS"]
AFTERWARDS = """
cases:
  - id: afterwards
    steps:
      - expect: {book: {bids: [], asks: []}}
      - order: {id: B1, side: buy, qty: 100, price: 10.05}
      - expect: {id: B1, status: filled}
"""


@needs_quickfix
def test_the_quickfix_example_passes_every_case_in_both_dialects(tmp_path):
    def certify(dialect, version):
        options = [f"--dialect={dialect}", "--timeout=120", "--supports=all", "--require-coverage"]
        symbols = OWN_SYMBOLS if dialect == "pillar" else []
        with certifying(tmp_path / f"{dialect}{version}", *options, *symbols) as run:
            command = [sys.executable, EXAMPLE_CLIENT, run.url, f"--fix={version}"]
            client = subprocess.run(command, capture_output=True, text=True, timeout=WHOLE_RUN_S)
            print(client.stderr)
            cases = run.finish()
            failed = {n: c["message"] for n, c in cases.items() if c["outcome"] != "pass"}
            return len(cases) > 60, failed, client.stdout, run.process.returncode

    with ThreadPoolExecutor() as pool:
        found = list(pool.map(certify, ("standard", "pillar"), ("4.4", "4.2")))
    assert found == [(True, {}, "passed\n", 0)] * 2


@needs_quickfix
def test_the_quickfix_example_passes_the_order_types_of_2026(tmp_path):
    options = ["--profile=nyse-american-2026", "--dialect=pillar", "--timeout=120"]
    with certifying(tmp_path, *options, "--group=order-types,short-sales") as run:
        subprocess.run([sys.executable, EXAMPLE_CLIENT, run.url], timeout=WHOLE_RUN_S, check=True)
        passed = {name for name, case in run.finish().items() if case["outcome"] == "pass"}
    assert passed >= {"alo", "day-iso-alo", "mpl-alo", "non-display-remove", "locate-broker"}
    assert not passed & {"cross", "alo-rejected"}


def test_each_faulty_client_fails_its_case_and_passes_the_next(tmp_path):
    """Starting takes longer than failing, so the clients of a dialect take turns in one run."""
    (tmp_path / "own.yaml").write_text(AFTERWARDS)

    def certify(dialect):
        rows = [row for row in FAULTS if row[1] == dialect]
        names = ",".join(["logon", "afterwards", *(case for _, _, case, _ in rows)])
        options = [f"--dialect={dialect}", f"--case={names}", "--cases=../own.yaml", "--timeout=60"]
        with certifying(tmp_path / dialect, *options) as run:
            steps = run.steps()
            next(steps)
            found = {fault: take_turn(run, steps, fault, case) for fault, _, case, _ in rows}
            run.finish()
            assert run.process.returncode == 1
            return found

    with ThreadPoolExecutor() as pool:
        standard, pillar = pool.map(certify, ("standard", "pillar"))
    assert standard | pillar == {
        fault: ("passed", "failed", [wrong], "passed") for fault, _, _, wrong in FAULTS
    }


def take_turn(run, steps, fault, case):
    """Begins and ends with the `logon` case waiting for a client."""
    state = run.state()
    client = FaultyClient(state, fault)
    for name in ("afterwards", case):
        run.api.post("/retry", json={"case": name})
    client.perform_step(state["step"])
    for step in steps:
        if step["case"] == "afterwards":
            cases = {each["id"]: each for each in run.state()["cases"]}
            run.api.post("/retry", json={"case": "logon"})
        if step["case"] != "logon":
            client.perform_step(step)
            if step["case"] == case and step["text"].startswith(SILENT_AT.get(fault, ())):
                wait_for(lambda: client.left_undone, "the fault to show")
                run.api.post("/time-out", json={"step": step["number"]})
        elif step["action"] == "logout":
            client.close()
        else:
            break
    afterwards = next(each for each in run.state()["cases"] if each["id"] == "afterwards")
    wrong = [(d["tag"], d["expected"], d["actual"]) for d in cases[case]["mismatches"]]
    return cases["logon"]["status"], cases[case]["status"], wrong, afterwards["status"]
