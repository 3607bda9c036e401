"""A sound client passes whichever of it and the exchange is late."""

import signal
import subprocess
import sys
import time

from tests.support.certify_process import EXAMPLE_CLIENT, WHOLE_RUN_S, certifying, outcomes
from tests.support.faulty_client import FaultyClient
from tests.support.live_server import wait_for
from tests.support.quickfix_dictionaries import needs_quickfix

LAG_S = 0.05
RESET_AFTER_A_DROP = """
cases:
  - id: reset
    dialects: [standard]
    steps: [drop_line, logon: {reset: true}]
"""
LAGGING_EXAMPLE = """
import sys, time
sys.path.insert(0, sys.argv.pop(1))
import quickfix_client
quickfix_client.Client.fromAdmin = lambda *arguments: time.sleep(0.2)
quickfix_client.main()
"""


class Lagging(FaultyClient):
    """Its engine reads late, and notes each request that it was asked for in the meantime."""

    def __init__(self, run):
        super().__init__(run)
        self.overtaken, self.is_logged_on = [], False

    def perform_step(self, step):
        if step["action"] == "logon":
            self.is_logged_on = False
        elif step["action"] in ("order", "cancel") and not self.is_logged_on:
            self.overtaken.append(step["text"])
        super().perform_step(step)

    def on_message(self, message):
        time.sleep(LAG_S)
        super().on_message(message)

    def handle(self, message):
        self.is_logged_on |= message[35] == "A" or message.get(43) == "Y"
        super().handle(message)


class Skipping(Lagging):
    """A message of its own is lost with each line, and it is slow to make up for it."""

    owed = None

    def log_on(self, step):
        if step["sequence"] == "continue":
            self.close()
            self.send("0", {})
        super().log_on(step)

    def resend(self, first):
        self.owed = first

    def handle(self, message):
        if message[35] == "8" and self.owed:
            super().resend(self.owed)
            self.owed = None
        super().handle(message)


@needs_quickfix
def test_the_example_resets_its_numbers_though_quickfix_reads_the_logout_late(tmp_path):
    with certifying(tmp_path, "--case=logon-reset", "--timeout=60") as run:
        command = [sys.executable, "-B", "-c", LAGGING_EXAMPLE, EXAMPLE_CLIENT.parent, run.url]
        subprocess.run(command, timeout=WHOLE_RUN_S)
        assert outcomes(run.finish()) == {"logon-reset": "pass"}


def test_no_instruction_overtakes_a_logon(tmp_path):
    with certifying(tmp_path, "--case=logon-reset", "--timeout=60") as run:
        client = Lagging(run.state())
        assert outcomes(run.run_steps_with(client)) == {"logon-reset": "pass"}
    assert client.overtaken == []


def test_no_instruction_overtakes_a_resent_fill_while_the_client_has_a_gap_of_its_own(tmp_path):
    with certifying(tmp_path, "--case=reconnect-missed-fill", "--timeout=60") as run:
        assert outcomes(run.run_steps_with(Skipping(run.state()))) == {
            "reconnect-missed-fill": "pass"
        }


def test_an_engine_that_reconnects_before_it_is_told_how_is_asked_again(tmp_path):
    (tmp_path / "own.yaml").write_text(RESET_AFTER_A_DROP)
    with certifying(tmp_path, "--cases=own.yaml", "--case=reset", "--timeout=60") as run:
        client, actions = FaultyClient(run.state()), []
        for step in run.steps():
            actions.append(step["action"])
            by_itself = {"sequence": "continue", "tags": {"98": "0"}} if len(actions) == 2 else {}
            client.perform_step(step | by_itself)
        assert outcomes(run.finish()) == {"reset": "pass"}
    assert actions == ["logon", "logon", "logout", "logon"]


def test_a_stall_of_the_exchange_and_a_test_request_cost_the_client_no_time(tmp_path):
    """With a HeartBtInt of 1 s the step has 4.2 s, which the stall outlasts."""
    with certifying(tmp_path, "--case=heartbeat", "--timeout=60") as run:
        client = FaultyClient(run.state(), heartbeat=1)
        for step in run.steps():
            client.perform_step(step)
            if step["action"] == "wait":
                run.process.send_signal(signal.SIGSTOP)
                time.sleep(4.3)
                client.send("1", {112: "late"})
                due = client.next_in
                run.process.send_signal(signal.SIGCONT)
                wait_for(lambda due=due: client.next_in > due, "the exchange to wake")
                client.send("0", {})
        assert outcomes(run.finish()) == {"heartbeat": "pass"}
