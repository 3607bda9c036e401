"""Whole runs: the QuickFIX example passes everything, and each faulty client fails where it should."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.certify.client import Client
from tests.certify.run import certifying, outcomes
from tests.stock_dictionaries import needs_quickfix

EXAMPLE = Path(__file__).parents[2] / "examples" / "quickfix_client.py"
WHOLE_RUN_S = 600

# The fault, its dialect, the case that it must fail, and the tag with its expected and actual value.
FAULTS = [
    ("ignores_resend_request", "standard", "lost-order", (34, "3", None)),
    ("ignores_test_request", "standard", "test-request", (112, "CERT-2", None)),
    ("ignores_gap", "pillar", "lost-fill", (35, "2", None)),
    ("knows_no_backup", "standard", "failover", (35, "A", None)),
    ("no_possdup", "pillar", "lost-order", (43, "Y", None)),
    ("reuses_id", "standard", "order-rejected", (11, "an id not used before", "T1")),
    ("stale_id", "pillar", "cancel-after-replace", (41, "T3", "T1")),
    ("resets_numbers", "standard", "reconnect", (34, "4", "1")),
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
        with certifying(tmp_path / f"{dialect}{version}", f"--dialect={dialect}") as run:
            command = [sys.executable, EXAMPLE, run.url, "--heartbeat=2", f"--fix={version}"]
            client = subprocess.run(command, capture_output=True, text=True, timeout=WHOLE_RUN_S)
            cases = run.finish()
            failed = {n: c["message"] for n, c in cases.items() if c["outcome"] != "pass"}
            return len(cases) > 60, failed, client.stdout, run.process.returncode

    with ThreadPoolExecutor() as pool:
        found = list(pool.map(certify, ("standard", "pillar"), ("4.4", "4.2")))
    assert found == [(True, {}, "passed\n", 0)] * 2


def test_each_faulty_client_fails_its_case_and_passes_the_next(tmp_path):
    (tmp_path / "own.yaml").write_text(AFTERWARDS)

    def certify(row):
        fault, dialect, case, _ = row
        options = [f"--dialect={dialect}", f"--case={case},afterwards", "--cases=../own.yaml"]
        with certifying(tmp_path / fault, *options, "--timeout=6") as run:
            client = Client(run.state(), fault)
            for step in run.steps():
                if step["case"] == "afterwards" and fault == "knows_no_backup":
                    client.fault = None
                client.obey(step)
            cases = run.finish()
            wrong = [(d["tag"], d["expected"], d["actual"]) for d in cases[case]["differences"]]
            return fault, outcomes(cases), wrong, run.process.returncode

    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(certify, FAULTS))
    assert found == [
        (fault, {case: "fail", "afterwards": "pass"}, [wrong], 1) for fault, _, case, wrong in FAULTS
    ]
