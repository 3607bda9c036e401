"""What an engine does in its own way fails nothing, and what does fail is put plainly."""

import pytest
from click.testing import CliRunner

from bumpex.config.quickfix_config import read_quickfix_config
from bumpex.server.cli.certify import DEFAULT_BACKUP_PORT
from bumpex.server.cli.main import main
from tests.support.certify_process import certifying, outcomes
from tests.support.faulty_client import FaultyClient
from tests.support.live_server import wait_for


@pytest.mark.parametrize(
    ("msg_type", "test_req_id", "remark"),
    [
        ("0", "Fri, 08 Jan", "has a TestReqID (112)"),
        ("0", "CERT-1", "has a TestReqID (112)"),
        ("1", "ping", "in place of a Heartbeat"),
    ],
)
def test_any_message_keeps_the_line_alive_with_a_remark(tmp_path, msg_type, test_req_id, remark):
    with certifying(tmp_path, "--case=heartbeat") as run:
        client = FaultyClient(run.state())
        for step in run.steps():
            client.perform_step(step)
            if step["action"] == "wait":
                client.send(msg_type, {112: test_req_id})
        case = run.finish()["heartbeat"]
    assert (case["outcome"], [remark in each for each in case["remarks"]]) == ("pass", [True])


def test_a_failure_says_what_is_wrong_with_a_tag_and_quotes_the_clients_logout(tmp_path):
    with certifying(tmp_path, "--case=new-and-cancel,fill,partial-fills") as run:
        client = FaultyClient(run.state())
        for step in run.steps():
            if step["action"] != "order":
                client.perform_step(step)
            elif step["case"] == "partial-fills":
                client.leaving = True
                client.send("5", {58: "Risk limit file missing"})
            else:
                step["tags"][{"new-and-cancel": "5001", "fill": "57"}[step["case"]]] = "X"
                client.perform_step(step)
        unknown, misplaced, logout = run.finish().values()
    assert [(e["tag"], e["expected"], e["actual"]) for e in unknown["differences"]] == [
        (5001, None, "X")
    ]
    assert 'unknown_tags = "ignore"' in unknown["message"]
    assert [(e["tag"], e["actual"]) for e in misplaced["differences"]] == [(57, "out of place")]
    assert "Risk limit file missing" in logout["message"]


def test_a_firms_own_tags_fail_nothing_on_the_session_that_comp_id_adds(tmp_path):
    with certifying(tmp_path, "--comp-id=ACME", "--case=logon,cancel-after-replace") as run:
        client = FaultyClient(run.state())
        for step in run.steps():
            step["tags"] |= {"5001": "DESK7", "21000": "Y"}
            client.perform_step(step)
        assert set(outcomes(run.finish()).values()) == {"pass"}


@pytest.mark.parametrize(
    ("name", "comp_id"), [("quickfix.cfg", "BROKER1"), ("quickfix-pillar.cfg", "PILLAR1")]
)
def test_the_files_that_init_writes_are_certified_as_they_are(tmp_path, name, comp_id):
    CliRunner().invoke(main, ["init", str(tmp_path)])
    options = ["--config=bumpex.toml", f"--for-client={name}", "--case=reconnect,sub-dollar-price"]
    with certifying(tmp_path, *options) as run:
        state = run.state()
        found = outcomes(run.run_steps_with(FaultyClient(state)))
    assert (state["comp_id"], set(found.values())) == (comp_id, {"pass"})
    assert "forgets its sequence numbers" not in run.output()


@pytest.mark.parametrize("name", ["quickfix.cfg", "quickfix-pillar.cfg"])
def test_the_clients_that_init_writes_know_where_the_failover_case_moves_to(tmp_path, name):
    CliRunner().invoke(main, ["init", str(tmp_path)])
    (session,) = read_quickfix_config(tmp_path / name)
    backup = session.get("SocketConnectHost1"), session.port("SocketConnectPort1")
    assert backup == ("127.0.0.1", DEFAULT_BACKUP_PORT)


def test_a_client_that_resets_at_logon_is_warned_before_the_run(tmp_path):
    CliRunner().invoke(main, ["init", str(tmp_path)])
    config = tmp_path / "quickfix.cfg"
    config.write_text(config.read_text().replace("ResetOnLogon=N", "ResetOnLogon=Y"))
    options = ["certify", "--list", f"--for-client={config}", "--group=session,failover"]
    assert "--skip logon-again,failover\n" in CliRunner().invoke(main, options).output


def test_auto_list_lists_the_symbol_of_a_firms_own_case(tmp_path):
    order = "order: {id: B1, side: buy, qty: 100, price: 77.10}"
    (tmp_path / "own.yaml").write_text(
        f"symbol: NEWCO\ncases:\n- id: one\n  steps: [{order}, expect: {{id: B1, status: new}}]\n"
    )
    with certifying(tmp_path, "--cases=own.yaml", "--case=one", "--auto-list") as run:
        assert outcomes(run.run_steps_with(FaultyClient(run.state()))) == {"one": "pass"}


@pytest.mark.parametrize(("offset", "outcome"), [(0, "pass"), (1, "fail")])
def test_a_fix50_cancel_may_name_its_order_by_order_id(tmp_path, offset, outcome):
    class OrderIdClient(FaultyClient):
        def on_report(self, report):
            self.order_id = report[37]
            super().on_report(report)

        def send(self, msg_type, fields, **options):
            if msg_type == "F":
                del fields[41]
                fields[37] = int(self.order_id) + offset
            super().send(msg_type, fields | ({1137: 9} if msg_type == "A" else {}), **options)

    with certifying(tmp_path, "--case=new-and-cancel") as run:
        client = OrderIdClient(run.state(), version="5.0SP2")
        client.order_id = None
        for step in run.steps():
            if step["action"] == "cancel":
                wait_for(lambda: client.order_id, "the OrderID")
            client.perform_step(step)
        assert outcomes(run.finish()) == {"new-and-cancel": outcome}
