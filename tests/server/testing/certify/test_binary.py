"""`bumpex certify --dialect binary`: the example passes, and each planted fault fails its case."""

import runpy
from contextlib import suppress

import pytest
from click.testing import CliRunner

from bumpex import FixError
from bumpex.server.cli.main import main
from tests.support.certify_process import certifying, outcomes
from tests.support.paths import EXAMPLES

EXAMPLE = runpy.run_path(str(EXAMPLES / "binary_client.py"))
OPTIONS = ("--dialect=binary", "--supports=all", "--binary-port=0", "--timeout=60")


class FaultyTrader(EXAMPLE["Trader"]):
    """The example, with one fault in each of the cases that `faults` names."""

    def __init__(self, run, faults):
        super().__init__("127.0.0.1", "bumpex")
        self.run, self.faults, self.fault = run, faults, None

    def perform_step(self, step):
        self.fault, fields = self.faults.get(step["case"]), step["fields"]
        action, session = step["action"], self.client and self.client._session
        if session:
            session.heartbeat_s = 4 if self.fault == "beats slowly" else 1
        match self.fault, action:
            case "wrong password", "logon":
                self.password = "wrong"
            case "ignores silence", "wait":
                session.round_trip_ns = 3600 * 10**9
                return self.run.api.post("/time-out", json={"step": step["number"]})
            case "hangs up", "logout":
                return self.client.disconnect()
            case "skips what it missed", "logon":
                self.client.disconnect()
                session._streams[13].next_seq = None
            case "skips what it missed", "wait":
                self.last_applied = self.client.next_in - 1
                self.run.api.post("/time-out", json={"step": step["number"]})
            case "sends its order again", "logon":
                self.log_in(step)
                return self.client.send("NewOrder", self.last_order)
            case "takes a repeat", _:
                session.on_duplicate = session.on_inbound
            case "never opens TG", "logon" if step["sequence"] == "continue":
                self.client._session._open_for_writing = lambda *arguments: None
                self.client._timeout = 0.5
                with suppress(TimeoutError):
                    self.log_in(step)
                del session._open_for_writing
                self.client._timeout = 30
                return self.run.api.post("/time-out", json={"step": step["number"]})
            case "opens TG at 1", "logon" if step["sequence"] == "continue":
                session._open_for_writing = lambda tg, seq, now: session._open(tg, 1, 2, now)
                with suppress(FixError):
                    self.log_in(step)
                return delattr(session, "_open_for_writing")
            case "asks for cancel on disconnect", "order":
                settings = {"CancelOnDisconnect": 2, "SelfTradePrevention": 1}
                self.client.send("SessionConfigurationRequest", settings | {"Username": "BINARY1"})
            case "replaces", "modify":
                fields |= {"Side": 1, "OrdType": 2, "TimeInForce": 1, "Price": "10.00"}
                step["message"] = "NewOrder"
            case "ignores the throttle", _ if step["pace"]:
                return self.send_at_once(step)
            case dict(changes), "order" | "configure" | "bulk_cancel":
                fields |= {name: value for name, value in changes.items() if name in fields}
        with suppress(FixError):
            super().perform_step(step)
        self.password = "bumpex"
        return None

    def send_at_once(self, step):
        orders = [step["fields"] | self.own_fields(step) for _ in range(step["count"])]
        session = self.client._session
        self.client._connection.write(
            lambda now: [session.send("NewOrder", e, now) for e in orders]
        )

    def on_message(self, message):
        if self.fault == "takes a repeat" and message.name == "ExecutionReport":
            self.last_applied, message.seq = message.seq, object()
            self.blotter.apply(message)
        elif self.fault == f"ignores {message.name}":
            self.last_applied = message.seq
        else:
            super().on_message(message)

    def own_fields(self, step):
        own = super().own_fields(step)
        if self.fault == "keeps the first id" and "OrigClOrdID" in own:
            own["OrigClOrdID"] = int(step["first_cl_ord_id"])
        if self.fault == "assumes the SymbolID":
            own["SymbolID"] = self.client.symbols["ABCD"]
        self.last_order = step["fields"] | own
        return own


@pytest.mark.parametrize(
    "options", [(), ("--profile=nyse-american-2026", "--group=order-types,short-sales,streams")]
)
def test_the_example_passes_every_case(tmp_path, options):
    with certifying(tmp_path, *OPTIONS, *options) as run:
        cases = run.run_steps_with(EXAMPLE["Trader"]("127.0.0.1", "bumpex"))
    assert set(outcomes(cases).values()) == {"pass"} and run.process.returncode == 0
    assert {"replayed-fill", "read-again", "q-order", "short-sale-test"} <= cases.keys()
    if not options:
        left_out = {e["id"]: e["message"] for e in run.report()["cases"] if e["id"] not in cases}
        assert all(message.startswith("Not applicable") for message in left_out.values())
        assert {"test-request", "lost-fill", "order-status", "drop-copy-gap"} <= left_out.keys()
        assert {"failover", "throttle", "closing-auction", "bulk-cancel-all"} <= cases.keys()
        login = cases["logon"]["evidence"]
        assert {"name": "Password", "tag": None, "value": "***"} in [
            field for line in login for field in line["fields"]
        ]


FAULTS = {
    "logon": ("wrong password", "Status", "24"),
    "heartbeat": ("beats slowly", "message", None),
    "silent-exchange": ("ignores silence", "session", "open"),
    "logout": ("hangs up", "message", None),
    "logon-again": ("never opens TG", "message", None),
    "reconnect-missed-fill": ("skips what it missed", "StartSeq", ...),
    "cancel-after-replace": ("keeps the first id", "OrigClOrdID", ...),
    "bust": ("ignores TradeBust", "OrderQty", "500"),
    "ioc": ({"TimeInForce": 3}, "TimeInForce", "3"),
    "reserve": ({"MaxFloor": 0}, "MaxFloor", None),
    "routable-ioc": ({"RoutingInst": 0}, "RoutingInst", "0"),
    "short-sale": ({"Side": 2}, "Side", "2"),
    "sub-dollar-price": ({"Price": "0.50"}, "Price", "0.50"),
    "cancel-on-disconnect": ("ignores CancelAck", "OrderQty", None),
    "bulk-cancel-side": ({"BulkCancelType": 2}, "BulkCancelType", "2"),
    "throttle": ("ignores the throttle", "Timestamp", ...),
    "open-streams": ("opens TG at 1", "Status", "82"),
    "primary-only": ("assumes the SymbolID", "symbol", "ABCD"),
    "replayed-fill": ("takes a repeat", "OrderQty", "500"),
    "read-again": ("takes a repeat", "OrderQty", "700"),
    "reconnect-missed-ack": ("sends its order again", "ClOrdID", ...),
    "modify-size": ("replaces", "message", "NewOrder"),
    "session-configuration": ({"CancelOnDisconnect": 0}, "CancelOnDisconnect", "0"),
}
"""By case: the fault, and the field that the failure must name, with its value."""


def test_each_planted_fault_fails_its_case_and_no_other(tmp_path):
    ids = [*FAULTS, "reconnect", "fill", "mpl", "failover"]
    with certifying(tmp_path, *OPTIONS, f"--case={','.join(ids)}") as run:
        faults = {id: each[0] for id, each in FAULTS.items()}
        harmless = {"reconnect": "asks for cancel on disconnect"}
        cases = run.run_steps_with(FaultyTrader(run, faults | harmless))
    assert outcomes(cases) == {id: "fail" if id in FAULTS else "pass" for id in ids}
    for id, (_, name, actual) in FAULTS.items():
        (difference,) = cases[id]["differences"]
        assert difference["name"] == name and actual in (..., difference["actual"]), id
    assert "counting ExecutionReport" in cases["replayed-fill"]["message"]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (["--dialect=binary", "--observe"], "--observe is for a FIX client"),
        (["--comp-id=BINARY1", "--observe"], "BINARY1 is a binary session"),
        (["--dialect=binary", "--profile=iex"], "the iex profile has no binary gateway"),
        (["--dialect=binary", "--case=test-request"], "only for the standard and pillar dialects"),
    ],
)
def test_what_does_not_apply_is_refused(options, reason):
    result = CliRunner().invoke(main, ["certify", *options], catch_exceptions=False)
    assert result.exit_code == 2 and reason in result.output
