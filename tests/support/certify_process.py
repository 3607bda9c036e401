"""Runs the installed `bumpex certify` on free ports."""

import json
import os
from contextlib import contextmanager

from tests.support.forked_command import ForkedCommand
from tests.support.live_server import ENVIRONMENT, TIMEOUT_S, http_client, show_tail, wait_for
from tests.support.paths import EXAMPLES

EXAMPLE_CLIENT = EXAMPLES / "quickfix_client.py"
WHOLE_RUN_S = 600
LEFT_OUT = ("not_applicable", "not_supported", "not_selected", "no_symbol")
NO_FEEDS_TOML = "[feeds]\nxdp_a = []\nxdp_b = []\ncqs = []\ncts = []\n"


class CertifyProcess:
    def __init__(self, process, folder):
        self.process, self.folder = process, folder
        self.url = json.loads((folder / "ready.json").read_text())["http_url"]
        self.api = http_client(f"{self.url}/api/certification")

    def state(self):
        return self.api.get(f"{self.url}/api/certification").json()

    def steps(self):
        number = 0
        while (answer := self.api.get(f"/step?after={number}").json())["state"] == "running":
            if answer["step"]:
                number = answer["step"]["number"]
                yield answer["step"]

    def run_steps_with(self, client):
        for step in self.steps():
            client.perform_step(step)
        return self.finish()

    def finish(self):
        """Ends the run, and returns each selected case of the JSON report by its id."""
        if self.process.poll() is None:
            self.api.post("/quit")
        self.process.wait(TIMEOUT_S)
        cases = [case for case in self.report()["cases"] if case["skip_reason"] not in LEFT_OUT]
        for case in cases:
            if case["outcome"] in ("fail", "error"):
                show_case(case)
        return {case["id"]: case for case in cases}

    def report(self):
        return json.loads((self.folder / "certification.json").read_text())

    def output(self):
        return (self.folder / "output").read_text()


@contextmanager
def certifying(folder, *options, stdin=os.devnull, config=NO_FEEDS_TOML):
    folder.mkdir(exist_ok=True)
    (folder / "config.toml").write_text(config)
    usual = ["--config=config.toml", "--ready-file=ready.json", "--fix-port=0", "--http-port=0"]
    arguments, output = ["certify", *usual, f"--linger={TIMEOUT_S}", *options], folder / "output"
    process = ForkedCommand(
        arguments, cwd=folder, env=ENVIRONMENT, stdin=stdin, stdout=output, stderr=output
    )
    try:
        wait_for(lambda: (folder / "ready.json").exists() or process.poll() is not None, "start-up")
        assert process.poll() is None, (folder / "output").read_text()
        run = CertifyProcess(process, folder)
        with run.api:
            yield run
    finally:
        process.kill()
        process.wait()
        show_tail(output)


def show_case(case):
    """Prints a case's evidence, which pytest shows if the test fails."""
    lines = [f"{case['id']}: {case['message']}", *map(str, case["differences"])]
    for each in case["evidence"]:
        wire = "|".join(f"{field['tag']}={field['value']}" for field in each["fields"])
        mark = ">" if each["at_fault"] else " "
        lines.append(f"{mark} {each['time']} {each['sender']} {each['summary']} {wire}")
    print("\n".join(lines))


def outcomes(cases):
    return {name: case["outcome"] for name, case in cases.items()}
