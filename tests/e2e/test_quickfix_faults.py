"""A stock engine's recovery is the independent judge of whether the faults are sound FIX."""

from tests.support.quickfix_dictionaries import needs_quickfix
from tests.support.quickfix_process import running_quickfix

pytestmark = needs_quickfix

FAULTS = [
    ("skip-sequence", {"count": 3}),
    ("garble", {"part": "checksum"}),
    ("garble", {"part": "length"}),
    ("withhold", {}),
    ("lose-inbound", {}),
    ("repeat-report", {}),
    ("send-resend-request", {}),
    ("send-test-request", {}),
    ("answer-late", {"delay": "50ms", "count": 1}),
    ("go-silent", {"duration": "50ms"}),
]


def test_quickfix_gets_every_report_once_through_every_fault(server, tmp_path):
    changes = {"ReconnectInterval=2": "ReconnectInterval=1"}
    sent = []

    def order():
        sent.append(f"B{len(sent)}")
        trader.send("D", {11: sent[-1], 21: 1, 38: 100, 40: 2, 44: "9.00"})

    def wait_for_the_last():
        while trader.next("report")["11"] != sent[-1]:
            pass

    with running_quickfix(tmp_path, server.port, changes) as trader:
        trader.next("logon")
        for fault, body in FAULTS:
            server.post(f"/api/sessions/BROKER1/{fault}", **body)
            order()
            order()
            order()
            wait_for_the_last()
        for ending, body in [("drop-line", {}), ("log-out", {}), ("log-out", {"wait": "30s"})]:
            server.post(f"/api/sessions/BROKER1/{ending}", **body)
            trader.next("logon")
            order()
            wait_for_the_last()
        lines = trader.lines()
    assert [line["11"] for line in lines if line["kind"] == "report"] == sent
    assert [line for line in lines if line.get("35") == "3"] == []
    assert server.get("/api/sessions/BROKER1")["logons"] == 4
