"""A client whose records are wrong fails the case that tests them, and is told which report."""

import re

import pytest

from tests.support.certify_process import certifying
from tests.support.faulty_client import FaultyClient

# By case: the fault, the tag, what the case's arithmetic gives, the client's figure, and the cause.
STANDARD = {
    "possdup-fill": (
        "counts_possdup",
        38,
        "200",
        "400",
        r"counting .*PossDup, 200 at 10.00.* again",
    ),
    "replace-size-rejected": ("replaces_on_sending", 38, "200", "500", "despite OrderCancelReject"),
    "cancel-rejected": ("takes_cancel_reject_as_done", 38, "400", "100", "despite OrderCancelRej"),
    "bust": ("ignores_bust", 38, "300", "500", r"ignoring ExecutionReport \d+ \(busted, 200 at"),
    "fill-price": ("ignores_fill_price", 44, "9.98", "10.03", r"from .*\(filled, 200 at 9.98"),
    "average-price": ("unweighted_average", 44, "9.99", "10.00", "300 at 9.98.*100 at 10.02"),
    "average-price-after-bust": ("ignores_bust", 44, "9.97", "10.00", r"ignoring .*\(busted"),
    "sub-dollar-fill-price": ("rounds_prices", 44, "0.4997", "0.50", "1000 at 0.4997"),
    "corrected-size": ("correction_is_a_fill", 38, "300", "800", r"\(corrected.* for a fill"),
    "corrected-price": ("ignores_correction", 44, "10.01", "10.02", r"ignoring .*\(corrected"),
    "drop-copy-fills": (
        "counts_both_sessions",
        38,
        "700",
        "900",
        "counting .*200 at 10.00.* twice",
    ),
}
PILLAR = {
    "bulk-cancel-side": ("ignores_orig_cl_ord_id", 38, "400", "700", r"from .*\(cancelled"),
    "drop-copy-reconnect": ("drop_copy_skips_resends", 38, "400", "0", "ignoring .*PossDup, 400"),
}


def play(folder, options, faults):
    with certifying(folder, *options, f"--case={','.join(faults)}", "--timeout=60") as run:
        client = FaultyClient(run.state())
        for step in run.steps():
            client.fault = faults[step["case"]]
            client.perform_step(step)
        return run.finish()


@pytest.mark.parametrize(("dialect", "rows"), [("standard", STANDARD), ("pillar", PILLAR)])
def test_each_fault_fails_its_case_and_the_report_is_named(tmp_path, dialect, rows):
    cases = play(tmp_path, [f"--dialect={dialect}"], {name: row[0] for name, row in rows.items()})
    found = {
        name: [(each["tag"], each["expected"], each["actual"]) for each in case["differences"]]
        for name, case in cases.items()
    }
    assert found == {name: [row[1:4]] for name, row in rows.items()}
    for name, row in rows.items():
        assert re.search(row[4], cases[name]["message"]), cases[name]["message"]


@pytest.mark.parametrize(("dialect", "rows"), [("standard", STANDARD), ("pillar", PILLAR)])
def test_without_its_fault_the_same_client_passes(tmp_path, dialect, rows):
    cases = play(tmp_path, [f"--dialect={dialect}"], dict.fromkeys(rows))
    assert [case["outcome"] for case in cases.values()] == ["pass"] * len(rows)
